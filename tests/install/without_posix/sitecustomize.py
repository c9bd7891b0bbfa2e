"""Takes from this Python what Windows or macOS lacks.

Python imports it at start-up when its folder is on PYTHONPATH, so it reaches child processes too.
What Linux's own standard library cannot do without, such as SIGKILL, has to stay.
"""

import asyncio
import errno
import multiprocessing
import os
import signal
import sys
import warnings

MODULES = "fcntl grp pty pwd readline resource syslog termios tty"
OS_NAMES = """
    chown fchmod fchown fdatasync fork forkpty getloadavg getpgid getpgrp getpriority killpg lockf
    mkfifo nice openpty pathconf posix_fallocate pread pwrite sched_getaffinity setpgid setpriority
    setsid statvfs sync wait3 wait4 O_DIRECTORY O_NOFOLLOW O_NONBLOCK O_SYNC
"""
SIGNAL_NAMES = """
    alarm pause pthread_kill pthread_sigmask setitimer siginterrupt sigwait
    SIGALRM SIGHUP SIGPIPE SIGQUIT SIGTSTP SIGUSR1 SIGUSR2 SIGWINCH SIG_BLOCK SIG_SETMASK
"""

for name in MODULES.split():
    sys.modules[name] = None
for module, names in ((os, OS_NAMES), (signal, SIGNAL_NAMES)):
    for name in names.split():
        vars(module).pop(name, None)

asyncio.SelectorEventLoop.add_signal_handler = asyncio.AbstractEventLoop.add_signal_handler

multiprocessing.get_all_start_methods = lambda: ["spawn"]
for name in ("fork", "forkserver"):
    del multiprocessing.context._concrete_contexts[name]
multiprocessing.context._default_context._default_context = multiprocessing.get_context("spawn")

# The default encoding is not UTF-8 there. PYTHONWARNDEFAULTENCODING turns this warning on.
warnings.filterwarnings("ignore", category=EncodingWarning)
warnings.filterwarnings("error", category=EncodingWarning, module=r"gmplsd\.")


def refuse_other_loopback_addresses(event, arguments):
    """macOS has only 127.0.0.1."""
    if event == "socket.bind":
        host = str(arguments[1][0])
        if host.startswith("127.") and host != "127.0.0.1":
            raise OSError(errno.EADDRNOTAVAIL, os.strerror(errno.EADDRNOTAVAIL))


sys.addaudithook(refuse_other_loopback_addresses)
