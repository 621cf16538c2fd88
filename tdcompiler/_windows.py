"""Opens a file on Windows so that it neither hinders Excel, nor is hindered by it.

Python's `open` does not share the right to delete. So a save by renaming fails while we read, and we cannot read a
file of which Excel holds that right, as it does in a folder that OneDrive keeps.
"""

import ctypes
import errno
import os
import sys

assert sys.platform == "win32"

import msvcrt  # noqa: E402
from ctypes import wintypes  # noqa: E402

_GENERIC_READ = 0x8000_0000
_SHARE_READ_WRITE_AND_DELETE = 0x7
_OPEN_EXISTING = 3
_SHARING_VIOLATION = 32
_INVALID_HANDLE = wintypes.HANDLE(-1).value

_create_file = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
_create_file.argtypes = (
    wintypes.LPCWSTR,  # name
    wintypes.DWORD,  # access
    wintypes.DWORD,  # sharing
    wintypes.LPVOID,  # security
    wintypes.DWORD,  # disposition
    wintypes.DWORD,  # flags
    wintypes.HANDLE,  # template
)
_create_file.restype = wintypes.HANDLE


def shared_descriptor(path: str) -> int:
    """A file descriptor for reading. Raises OSError, or ValueError for a name that no file can have."""
    if "\0" in path:
        raise ValueError("embedded null character")
    handle = _create_file(path, _GENERIC_READ, _SHARE_READ_WRITE_AND_DELETE, None, _OPEN_EXISTING, 0, None)
    if handle != _INVALID_HANDLE:
        return msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT)
    code = ctypes.get_last_error()
    if code == _SHARING_VIOLATION:
        raise PermissionError(errno.EACCES, "another program has locked it", path)
    raise OSError(0, ctypes.FormatError(code).rstrip("."), path, code)
