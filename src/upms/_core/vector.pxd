# The insertion scan for eight places at once, where the processor has AVX2. It gives the same
# answer as the plain loop in scan.pxd.

from libc.stdint cimport int32_t

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
    #include <immintrin.h>
    #define upms_has_vectors() __builtin_cpu_supports("avx2")

    /* Slots are four 32-bit words: job, family, and the setup's low and high half. */
    __attribute__((target("avx2"), unused))
    static int32_t upms_vector_scan(
        const void* slots, int32_t places, const void* into, const void* onward, int32_t cell_size
    ) {
        const __m256i order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
        const __m256i turn = _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6);
        const __m256i mask = _mm256_set1_epi32(cell_size == 1 ? 0xFF : 0xFFFF);
        const __m128i scale = _mm_cvtsi32_si128(cell_size - 1);
        const __m256i steps = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
        __m256i least = _mm256_set1_epi32(INT32_MAX);
        for (int32_t next = 0; next < places; next += 8) {
            /* The last block overlaps the one before, so as not to read past the end. */
            int32_t at = next + 8 > places ? places - 8 : next;
            const int32_t* words = (const int32_t*) slots + 4 * at;
            const __m256i* pairs = (const __m256i*) words;
            __m256i a = _mm256_loadu_si256(pairs), b = _mm256_loadu_si256(pairs + 1);
            __m256i c = _mm256_loadu_si256(pairs + 2), d = _mm256_loadu_si256(pairs + 3);
            __m256i family = _mm256_permutevar8x32_epi32(_mm256_unpackhi_epi64(
                _mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d)), order);
            __m256i setup = _mm256_permutevar8x32_epi32(_mm256_unpacklo_epi64(
                _mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)), order);
            __m256i before = _mm256_blend_epi32(
                _mm256_permutevar8x32_epi32(family, turn), _mm256_set1_epi32(words[-3]), 1);
            __m256i in = _mm256_i32gather_epi32(into, _mm256_sll_epi32(before, scale), 1);
            __m256i on = _mm256_i32gather_epi32(onward, _mm256_sll_epi32(family, scale), 1);
            __m256i added = _mm256_sub_epi32(
                _mm256_add_epi32(_mm256_and_si256(in, mask), _mm256_and_si256(on, mask)), setup);
            __m256i place = _mm256_add_epi32(steps, _mm256_set1_epi32(at));
            least = _mm256_min_epi32(least, _mm256_add_epi32(_mm256_slli_epi32(added, 13), place));
        }
        __m128i half = _mm_min_epi32(
            _mm256_castsi256_si128(least), _mm256_extracti128_si256(least, 1));
        half = _mm_min_epi32(half, _mm_shuffle_epi32(half, 0x4E));
        return _mm_cvtsi128_si32(_mm_min_epi32(half, _mm_shuffle_epi32(half, 0xB1)));
    }
    #else
    #define upms_has_vectors() 0
    #define upms_vector_scan(slots, places, into, onward, cell_size) 0
    #endif
    """
    bint has_vectors "upms_has_vectors"() noexcept nogil
    # The least of (added setup << PLACE_BITS) + place. It reads up to 3 bytes past a row's end.
    int32_t vector_scan "upms_vector_scan"(
        const void* slots, int32_t places, const void* into, const void* onward, int32_t cell_size
    ) noexcept nogil

cdef enum:
    PLACE_BITS = 13
