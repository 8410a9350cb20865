# A lock that never waits, so it cannot deadlock with the GIL. It is free while it holds 0.

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    #define upms_try_lock(lock) (!_InterlockedExchange(lock, 1))
    #define upms_unlock(lock) ((void) _InterlockedExchange(lock, 0))
    #else
    #define upms_try_lock(lock) (!__atomic_exchange_n(lock, 1, __ATOMIC_ACQUIRE))
    #define upms_unlock(lock) __atomic_store_n(lock, 0, __ATOMIC_RELEASE)
    #endif
    """
    bint try_lock "upms_try_lock"(long* lock) noexcept nogil
    void unlock "upms_unlock"(long* lock) noexcept nogil
