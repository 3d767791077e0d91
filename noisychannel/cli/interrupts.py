"""Ctrl-C and `kill` end any command within two seconds, and leave no half-written file.

Python sees a signal only between two of its own instructions, and the compiler can run for
longer than that, or swallow the exception. So a watchdog ends what has not ended by itself.
"""

import atexit
import os
import signal
import socket
import sys
import threading
import time
from typing import NoReturn

_GRACE_SECONDS, _CLEANING_SECONDS = 0.8, 0.7
_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Interrupts:
    def __init__(self) -> None:
        self.status = 0  # once a signal has come, the exit status that a shell expects for it
        self._inbox, self._outbox = socket.socketpair()  # Windows wakes only sockets
        self._outbox.setblocking(False)
        signal.set_wakeup_fd(self._outbox.fileno())
        for number in _SIGNALS:
            if signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, self._unwind)
        threading.Thread(target=self._watch, daemon=True).start()

    def _unwind(self, number: int, frame: object) -> None:
        if not self.status:  # a second signal must not break the cleaning up
            self.status = 128 + number
            sys.unraisablehook = lambda swallowed: None
            raise KeyboardInterrupt

    def _watch(self) -> NoReturn:
        while (number := self._inbox.recv(1)[0]) not in _SIGNALS:
            pass
        time.sleep(_GRACE_SECONDS)
        exit_now(128 + number)


def exit_now(status: int) -> NoReturn:
    """Without waiting for threads, or for Python to free the compiler's many objects."""
    # Exit functions remove drafts. One may wait for a lock that the interrupted code still holds.
    cleaning = threading.Thread(target=atexit._run_exitfuncs, daemon=True)
    cleaning.start()
    cleaning.join(_CLEANING_SECONDS)
    if os.isatty(2):
        os.write(2, b"\x1b[?25h\n")  # a progress bar hides the cursor
    os._exit(status)
