# A monotonic clock that needs no GIL. Only differences between readings mean anything.

cdef extern from *:
    """
    #ifdef _WIN32
    #define WIN32_LEAN_AND_MEAN
    #define NOMINMAX
    #include <windows.h>
    static CYTHON_INLINE double upms_now(void) {
        LARGE_INTEGER count, rate;
        QueryPerformanceCounter(&count);
        QueryPerformanceFrequency(&rate);
        return (double) count.QuadPart / (double) rate.QuadPart;
    }
    #else
    #include <time.h>
    static CYTHON_INLINE double upms_now(void) {
        struct timespec moment;
        clock_gettime(CLOCK_MONOTONIC, &moment);
        return (double) moment.tv_sec + 1e-9 * (double) moment.tv_nsec;
    }
    #endif
    """
    double now "upms_now"() noexcept nogil
