"""Progress on standard error: a bar with the time left, or lines where there is no terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

ShowProgress = Callable[[float, str], None]  # the share that is done, and what is going on

_LINE_INTERVAL = 10.0  # seconds


class _Estimate:
    """Counts from the first report, since a resumed run starts part of the way along."""

    def __init__(self) -> None:
        self._first: tuple[float, float] | None = None

    def describe(self, share: float) -> str:
        self._first = self._first or (time.monotonic(), share)
        start, start_share = self._first
        if share <= start_share:
            return f"{share:.0%}"
        left = round((time.monotonic() - start) * max(1 - share, 0) / (share - start_share))
        return f"{min(share, 1):.0%}, {left // 3600}:{left // 60 % 60:02}:{left % 60:02} left"


@contextmanager
def progress_display(enabled: bool, label: str = "") -> Iterator[ShowProgress]:
    console = Console(stderr=True)
    estimate = _Estimate()
    if enabled and (console.is_terminal or console.is_jupyter):
        text = TextColumn("{task.description}", markup=False)
        with Progress(BarColumn(), text, console=console, transient=True) as bar:
            task = bar.add_task("", total=1.0)
            yield lambda share, doing: bar.update(
                task, completed=share, description=f"{label}{estimate.describe(share)}  {doing}"
            )
        return
    next_line = 0.0

    def print_line(share: float, doing: str) -> None:
        nonlocal next_line
        if enabled and time.monotonic() >= next_line:
            next_line = time.monotonic() + _LINE_INTERVAL
            print(f"{label}{estimate.describe(share)}  {doing}", file=sys.stderr, flush=True)

    yield print_line
