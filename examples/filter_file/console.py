"""What the user of scripts/demo sees. Everything else goes to a log."""

import contextlib
import os
import sys
from pathlib import Path
from typing import Iterator

LOG_END_LINES = 15


class Failure(Exception):
    """Its text is the one line that the user gets."""


@contextlib.contextmanager
def stderr_in(log: Path) -> Iterator[None]:
    """Diverts what codecs and GStreamer print. A Failure shows the end of it, if there is any."""
    with log.open("a+", errors="replace") as file:
        start = file.tell()
        terminal = os.dup(2)
        os.dup2(file.fileno(), 2)
        try:
            try:
                yield
            finally:
                os.dup2(terminal, 2)
                os.close(terminal)
        except Failure:
            file.seek(start)
            if lines := [line.rstrip() for line in file if line.strip()]:
                print(f"The end of {log}:", *lines[-LOG_END_LINES:], sep="\n  ", file=sys.stderr)
            raise


class Progress:
    """One line. A terminal sees it rewritten; in a file it grows by each tenth of the work."""

    def __init__(self, step: str) -> None:
        self.step = step
        self.tenths = -1
        print(f"{step}:", end="", flush=True)

    def show(self, percent: int, detail: str = "") -> None:
        if sys.stdout.isatty():
            print(f"\r{self.step}: {percent}%{detail}", end="", flush=True)
        elif percent // 10 > self.tenths:
            self.tenths = percent // 10
            print(f" {percent}%", end="", flush=True)


@contextlib.contextmanager
def progress(step: str) -> Iterator[Progress]:
    line = Progress(step)
    try:
        yield line
    finally:
        print(flush=True)
