from cpython.pythread cimport PyThread_type_lock

ctypedef void (*Task)(void* context, Py_ssize_t index) noexcept nogil

cdef enum:
    MAX_HELPERS = 63


cdef class ThreadPool:
    cdef int helpers
    cdef PyThread_type_lock started[MAX_HELPERS]
    cdef PyThread_type_lock finished[MAX_HELPERS]
    cdef PyThread_type_lock counter
    cdef Task task
    cdef void* context
    cdef Py_ssize_t task_count, next_task
    cdef list threads
    cdef void run(self, Task task, void* context, Py_ssize_t count) noexcept nogil
    cdef void work(self) noexcept nogil

cdef ThreadPool SERIAL
