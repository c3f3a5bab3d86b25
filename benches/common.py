"""What the benchmarks share: their options, timing, and the line that gives a ratio."""

import argparse
import csv
import io
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Timing:
    """Seconds on the clock, and seconds of processor time over all threads and children."""

    wall: float
    processor: float

    def per(self, amount: float) -> "Timing":
        return Timing(self.wall / amount, self.processor / amount)


def parser(description: str | None) -> argparse.ArgumentParser:
    """The options that every benchmark takes. Add any others, then call `parse_args`."""
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--graunt", type=Path, required=True, help="a release build")
    options.add_argument("--data", type=Path, required=True, help="holds data/ and reference/")
    return options


def _processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def time_call(work: Callable[[], T], repeats: int = 1) -> tuple[Timing, T]:
    """The least times of several calls, since a busy machine only adds, and the last result."""
    walls, processors = [], []
    for _ in range(repeats):
        wall, processor = time.perf_counter(), _processor_seconds()
        result = work()
        walls.append(time.perf_counter() - wall)
        processors.append(_processor_seconds() - processor)
    return Timing(min(walls), min(processors)), result


def run(command: Sequence[str | os.PathLike[str]]) -> str:
    """A command's standard output. If it fails, so does the benchmark."""
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} ended with {done.returncode}:\n{done.stderr}")
    return done.stdout


def time_command(command: Sequence[str | os.PathLike[str]], repeats: int = 1) -> tuple[Timing, str]:
    """Times a command, the start of its process included, and returns its standard output."""
    return time_call(lambda: run(command), repeats)


def peak_megabytes(command: Sequence[str | os.PathLike[str]]) -> float:
    """A command's peak resident memory. A child starts with its parent's, so a small one runs it."""
    script = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(run([sys.executable, "-c", script, *command])) / 1024


def csv_rows(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))


def print_ratio(
    work: str, graunt: Timing, peer_name: str, peer: Timing, target: float | None = None
) -> None:
    """Prints how many times faster Graunt is. A target is judged by the worse of the two ratios."""
    wall, processor = peer.wall / graunt.wall, peer.processor / graunt.processor
    print(work)
    for name, timing in (("graunt", graunt), (peer_name, peer)):
        print(f"  {name:<14}{timing.wall:10.4f} s wall{timing.processor:10.4f} s processor")
    verdict = ""
    if target is not None:
        verdict = f"  (target {target:g}: {'met' if min(wall, processor) >= target else 'MISSED'})"
    print(f"  {'ratio':<14}{wall:10.1f} x wall{processor:10.1f} x processor{verdict}", flush=True)
