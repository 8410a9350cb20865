# A lock that never waits, so it cannot deadlock with the GIL. It is open while it holds 0.

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    #define upms_try_close(latch) (!_InterlockedExchange(latch, 1))
    #define upms_reopen(latch) ((void) _InterlockedExchange(latch, 0))
    #else
    #define upms_try_close(latch) (!__atomic_exchange_n(latch, 1, __ATOMIC_ACQUIRE))
    #define upms_reopen(latch) __atomic_store_n(latch, 0, __ATOMIC_RELEASE)
    #endif
    """
    bint try_close "upms_try_close"(long* latch) noexcept nogil
    void reopen "upms_reopen"(long* latch) noexcept nogil
