"""Shuts a process off from the network with seccomp, and from files with Landlock.

It is used on the converters, LibreOffice and xpstopdf, which `sandboxed/readers/office.py` starts.
Landlock is given a list of paths that may be read and one folder that may be written, and denies
the rest. The seccomp filter is a small BPF program that the kernel runs on each system call. It
refuses the calls that could reach another socket or leave the process group, and allows the rest.

Neither needs privileges or namespaces, which containers usually withhold. Both are called through
ctypes, so the constants here are the Linux kernel's own numbers.
"""

import ctypes
import errno
import os
import socket
import struct
import sys
from collections.abc import Iterable
from pathlib import Path

# Options of prctl.
_PR_GET_SECCOMP, _PR_SET_SECCOMP, _PR_SET_NO_NEW_PRIVS = 21, 22, 38
_SECCOMP_MODE_FILTER = 2

# Landlock's system calls, their arguments, and its rights over files.
_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_ASK_VERSION = _RULE_PATH_BENEATH = 1
_EXECUTE, _WRITE_FILE, _READ_FILE, _READ_FOLDER = 1, 2, 4, 8
# How many rights over files we restrict, by the Landlock version that brought the last of them.
_RIGHTS_SINCE = {1: 13, 2: 14, 3: 15}
# From this version, Landlock can also block abstract sockets and signals to outside processes.
_SCOPES_SINCE, _SOCKETS_AND_SIGNALS = 6, 0b11

# The audit code of each architecture, and its numbers for the calls in _CALLS.
_CALLS = ("socket", "socketpair", "connect", "bind", "listen", "setsid", "setpgid", "io_uring")
_ARCHITECTURES = {
    "x86_64": (0xC000003E, (41, 53, 42, 49, 50, 112, 109, 425)),
    "aarch64": (0xC00000B7, (198, 199, 203, 200, 201, 157, 154, 425)),
}
# BPF's instruction codes.
_LOAD, _AND, _IF_EQUAL, _IF_AT_LEAST, _RETURN = 0x20, 0x54, 0x15, 0x35, 0x06
# Offsets in what the filter is shown of a call. The last two are its first and second arguments.
_CALL_AT, _ARCHITECTURE_AT, _FAMILY_AT, _TYPE_AT = 0, 4, 16, 24
# Calls from this number up belong to the x32 ABI. The mask takes the flags off a socket's type.
_X32_CALLS, _TYPE_MASK = 0x40000000, 0xF
# The filter's verdicts. _PRETEND skips the call and returns errno 0, which looks like success.
_ALLOW, _PRETEND, _REFUSE = 0x7FFF0000, 0x00050000, 0x00050000 | errno.EACCES


def is_available() -> bool:
    """Says whether `confine` can work here: on 64-bit x86 or ARM Linux, with both mechanisms."""
    if sys.platform != "linux" or os.uname().machine not in _ARCHITECTURES or sys.maxsize < 2**32:
        return False
    try:
        _libc("prctl", _PR_GET_SECCOMP, 0, 0, 0, 0)
        return _landlock_version() > 0
    except OSError:
        return False


def confine(readable: Iterable[Path], folder: Path) -> None:
    """Confines this process and all its future children, for good. Raises OSError if it cannot.

    They can read and run what is under `readable`, and write only to `folder` and /dev/null.
    """
    _libc("prctl", _PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)
    _restrict_files(readable, folder)
    steps = _call_filter()
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    program = struct.pack("HP", len(steps), ctypes.addressof(code))
    _libc("prctl", _PR_SET_SECCOMP, _SECCOMP_MODE_FILTER, program, 0, 0)


def _libc(function: str, *arguments: int | bytes) -> int:
    """Calls a function of the C library, and raises OSError if it fails."""
    passed = (ctypes.c_long(item) if isinstance(item, int) else item for item in arguments)
    result: int = getattr(ctypes.CDLL(None, use_errno=True), function)(*passed)
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result


def _landlock_version() -> int:
    return _libc("syscall", _CREATE_RULESET, 0, 0, _ASK_VERSION)


def _restrict_files(readable: Iterable[Path], folder: Path) -> None:
    version = _landlock_version()
    everything = (1 << _RIGHTS_SINCE[min(version, max(_RIGHTS_SINCE))]) - 1
    scopes = _SOCKETS_AND_SIGNALS if version >= _SCOPES_SINCE else 0
    handled = struct.pack("QQQ", everything, 0, scopes)
    ruleset = _libc("syscall", _CREATE_RULESET, handled, len(handled), 0)
    granted = {
        path: _EXECUTE | _READ_FILE | (_READ_FOLDER if path.is_dir() else 0)
        for path in readable
        if path.exists()
    }
    granted |= {Path(os.devnull): _READ_FILE | _WRITE_FILE, folder: everything & ~_EXECUTE}
    for path, rights in granted.items():
        opened = os.open(path, os.O_PATH)
        rule = struct.pack("=Qi", rights, opened)
        _libc("syscall", _ADD_RULE, ruleset, _RULE_PATH_BENEATH, rule, 0)
        os.close(opened)
    _libc("syscall", _RESTRICT_SELF, ruleset, 0)
    os.close(ruleset)


def _call_filter() -> list[tuple[int, int, int, int]]:
    """Returns the seccomp filter, in classic BPF.

    Each step is its code, the number of steps to skip if true and if false, and a value.
    """
    architecture, numbers = _ARCHITECTURES[os.uname().machine]
    calls = dict(zip(_CALLS, numbers, strict=True))
    # Another architecture or ABI numbers its calls differently, so all its calls are refused.
    steps = [
        (_LOAD, 0, 0, _ARCHITECTURE_AT),
        (_IF_EQUAL, 0, 2, architecture),
        (_LOAD, 0, 0, _CALL_AT),
        (_IF_AT_LEAST, 0, 1, _X32_CALLS),
        (_RETURN, 0, 0, _REFUSE),
    ]
    for name, verdict in (
        ("connect", _REFUSE),
        ("io_uring", _REFUSE),  # It can open sockets without these calls.
        # Leaving the process group would escape the time limit.
        ("setsid", _REFUSE),
        ("setpgid", _REFUSE),
        # LibreOffice will not start unless it believes that it is listening for other instances.
        ("bind", _PRETEND),
        ("listen", _PRETEND),
    ):
        steps += [(_IF_EQUAL, 0, 1, calls[name]), (_RETURN, 0, 0, verdict)]
    # Of sockets, only a local stream is allowed. It is the only kind that reaches nothing without
    # connect or bind.
    return [
        *steps,
        (_IF_EQUAL, 1, 0, calls["socket"]),
        (_IF_EQUAL, 0, 5, calls["socketpair"]),
        (_LOAD, 0, 0, _FAMILY_AT),
        (_IF_EQUAL, 0, 4, socket.AF_UNIX),
        (_LOAD, 0, 0, _TYPE_AT),
        (_AND, 0, 0, _TYPE_MASK),
        (_IF_EQUAL, 0, 1, socket.SOCK_STREAM),
        (_RETURN, 0, 0, _ALLOW),
        (_RETURN, 0, 0, _REFUSE),
    ]
