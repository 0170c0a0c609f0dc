"""Keeping the web server, workers and scheduler running together, and stopping them together."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from mvdds_ops.errors import Refused

GRACE_S = 8
# A part that keeps stopping this soon after its start is broken, not unlucky.
SHORT_LIFE_S, MAX_SHORT_LIVES = 30, 4
PR_SET_PDEATHSIG = 1


def _end_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


def _kill_group(process: subprocess.Popen) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class Part:
    def __init__(self, name: str, command: list[str]) -> None:
        self.name, self.command = name, command
        self.short_lives = 0
        self.start()

    def start(self) -> None:
        self.started = time.monotonic()
        # In its own session, so that Ctrl-C reaches only the supervisor, which stops each part once.
        self.process = subprocess.Popen(
            self.command, stdin=subprocess.DEVNULL, stdout=2, start_new_session=True, preexec_fn=_end_with_parent
        )

    def restart_if_stopped(self) -> None:
        if self.process.poll() is None:
            return
        _kill_group(self.process)
        self.short_lives = self.short_lives + 1 if time.monotonic() - self.started < SHORT_LIFE_S else 0
        if self.short_lives >= MAX_SHORT_LIVES:
            raise Refused(f"The {self.name} part keeps stopping. Its messages are above.")
        print(f"The {self.name} part stopped (status {self.process.returncode}). Starting it again.", file=sys.stderr)
        self.start()


def supervise(commands: dict[str, list[str]], *, is_ready: Callable[[], bool], announce: Callable[[], None]) -> None:
    """Run until interrupted. `announce` is called once, when `is_ready` first holds."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, frame: signals.append(received))
    parts: list[Part] = []
    announced = False
    try:
        parts.extend(Part(name, command) for name, command in commands.items())
        while not signals:
            for part in parts:
                part.restart_if_stopped()
            if not announced and is_ready():
                announce()
                announced = True
            time.sleep(0.3)
    finally:
        for part in parts:
            part.process.terminate()
        deadline = time.monotonic() + GRACE_S
        for part in parts:
            with suppress(subprocess.TimeoutExpired):
                part.process.wait(max(0, deadline - time.monotonic()))
            _kill_group(part.process)
