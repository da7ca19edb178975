"""Threads that share a kernel's independent tasks, without OpenMP.

How work is cut into tasks never depends on the number of threads, so neither do results.
"""

import threading

cimport cython
from cpython.pythread cimport (
    NOWAIT_LOCK, WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock,
)

# Waking a sleeping thread costs as much as a small task, and the next one is rarely far off.
cdef int TRIES_BEFORE_SLEEP = 20000


cdef void wait_for(PyThread_type_lock lock) noexcept nogil:
    cdef int _
    for _ in range(TRIES_BEFORE_SLEEP):
        if PyThread_acquire_lock(lock, NOWAIT_LOCK):
            return
    PyThread_acquire_lock(lock, WAIT_LOCK)


cdef PyThread_type_lock new_lock(bint held) except NULL:
    cdef PyThread_type_lock lock = PyThread_allocate_lock()
    if lock == NULL:
        raise MemoryError()
    if held:
        PyThread_acquire_lock(lock, WAIT_LOCK)
    return lock


@cython.final
cdef class ThreadPool:
    """The calling thread and ``threads - 1`` helpers, which live until ``close``."""

    def __init__(self, int threads):
        self.threads = []
        self.counter = new_lock(False)
        for helper in range(min(threads - 1, MAX_HELPERS)):
            self.started[helper] = new_lock(True)
            self.finished[helper] = new_lock(True)
            thread = threading.Thread(target=self._serve, args=(helper,), daemon=True)
            thread.start()
            self.threads.append(thread)
            self.helpers += 1

    def close(self):
        self.task = NULL
        for helper in range(self.helpers):
            PyThread_release_lock(self.started[helper])
        self.helpers = 0
        for thread in self.threads:
            thread.join()

    def __dealloc__(self):
        cdef int helper
        for helper in range(MAX_HELPERS):
            if self.started[helper] != NULL:
                PyThread_free_lock(self.started[helper])
            if self.finished[helper] != NULL:
                PyThread_free_lock(self.finished[helper])
        if self.counter != NULL:
            PyThread_free_lock(self.counter)

    def _serve(self, int helper):
        with nogil:
            wait_for(self.started[helper])
            while self.task != NULL:
                self.work()
                PyThread_release_lock(self.finished[helper])
                wait_for(self.started[helper])

    cdef void run(self, Task task, void* context, Py_ssize_t count) noexcept nogil:
        """Call task(context, index) for each index below count, and return when all are done."""
        cdef Py_ssize_t index, helper, needed = min(self.helpers, count - 1)
        if needed <= 0:
            for index in range(count):
                task(context, index)
            return
        self.task, self.context, self.task_count, self.next_task = task, context, count, 0
        for helper in range(needed):
            PyThread_release_lock(self.started[helper])
        self.work()
        for helper in range(needed):
            wait_for(self.finished[helper])

    cdef void work(self) noexcept nogil:
        cdef Py_ssize_t index
        while True:
            wait_for(self.counter)
            index = self.next_task
            self.next_task += 1
            PyThread_release_lock(self.counter)
            if index >= self.task_count:
                return
            self.task(self.context, index)


SERIAL = ThreadPool(1)
