"""Times things, and prints what it found."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from statistics import median

import psutil


def show(work: str, figures: str) -> None:
    print(f"  {work:<46} {figures}", flush=True)


def seconds_for(action: Callable[[], object], runs: int = 1) -> float:
    """The median."""
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return median(times)


def medians_in_turns(
    first: Callable[[], float], second: Callable[[], float], rounds: int
) -> tuple[float, float]:
    """In turns, since a machine's speed can drift by more than the two differ."""
    firsts, seconds = zip(*((first(), second()) for _ in range(rounds)), strict=True)
    return median(firsts), median(seconds)


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[min(int(len(values) * share), len(values) - 1)]


@contextmanager
def growth_of(process: psutil.Process) -> Iterator[Callable[[], float]]:
    """Yields a function for how far its resident memory has risen at most, in MB."""
    sizes, done = [process.memory_info().rss], threading.Event()

    def sample() -> None:
        while not done.wait(0.01):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=sample).start()
    try:
        yield lambda: (max(sizes) - sizes[0]) / 1e6
    finally:
        done.set()
