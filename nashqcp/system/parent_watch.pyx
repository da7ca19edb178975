"""Ends a child process when its parent is gone, even while a solver holds the GIL."""

cdef extern from *:
    """
    #ifdef _WIN32
    #include <windows.h>
    static void wait_for_parent(long parent) {
        HANDLE handle = OpenProcess(SYNCHRONIZE, FALSE, (DWORD)parent);
        if (handle) WaitForSingleObject(handle, INFINITE);
    }
    #else
    #include <unistd.h>
    static void wait_for_parent(long parent) {
        while (getppid() == parent) usleep(100000);
    }
    #endif
    """
    void wait_for_parent(long parent) nogil
    void _exit(int status) nogil


def exit_with(long parent):
    with nogil:
        wait_for_parent(parent)
        _exit(1)
