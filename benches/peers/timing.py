"""Timing a peer, and reporting a ratio."""

import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, TypeVar

T = TypeVar("T")


def timed(work: Callable[[], T], seconds: float) -> tuple[T, float]:
    """Return the last result of `work`, and the median of its times over at least `seconds`."""
    start, times = time.perf_counter(), []
    while True:
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
        if time.perf_counter() - start >= seconds:
            return result, statistics.median_low(times)


def measured(command: Sequence[str | Path], output: IO[bytes]) -> tuple[int, float, float]:
    """Run a command that writes to `output`. Return its exit status, its time and its peak memory in MB."""
    start, peak = time.perf_counter(), 0.0
    process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
    # A child's rusage would count the memory of this process too, from before the exec.
    status = Path(f"/proc/{process.pid}/status")
    while process.poll() is None:
        lines = status.read_text().splitlines() if status.exists() else []
        peak = max([peak, *(float(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM"))])
        time.sleep(0.002)
    return process.returncode, time.perf_counter() - start, peak


def duration(seconds: float) -> str:
    """Write a time with three digits and a unit."""
    unit, scale = next((pair for pair in [("s", 1.0), ("ms", 1e-3), ("us", 1e-6)] if seconds >= pair[1]), ("ns", 1e-9))
    return f"{seconds / scale:.3g} {unit}"


def report(task: str, ours: float, peer: str, theirs: float, target: float) -> None:
    """Print one comparison, and whether it meets its target."""
    ratio = theirs / ours
    verdict = f"target {target:g}" + ("" if ratio >= target else ", MISSED")
    print(f"{task:<40} {duration(ours):>9}  {peer:<12} {duration(theirs):>9} {ratio:>10,.1f}x  ({verdict})", flush=True)


def limit(task: str, seconds: float, target: float) -> None:
    """Print a time that has no peer, and whether it is within its target."""
    verdict = f"target {duration(target)}" + ("" if seconds < target else ", MISSED")
    print(f"{task:<40} {duration(seconds):>9}  ({verdict})", flush=True)
