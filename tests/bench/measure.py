"""What the benchmark scripts share: running whole processes in turn, and printing tables.

A script builds one `Contender` for each program that solves a problem, gives them to `in_turn`,
and prints the `Measurement`s with `table`. A peer that is not on PATH is skipped.
"""

from __future__ import annotations

import argparse
import math
import os
import platform
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ABSENT = "–"
GNU_TIME = shutil.which("time") if sys.platform == "linux" else None


@dataclass(frozen=True)
class Contender:
    """One program's way to solve a problem."""

    name: str
    command: Sequence[str | Path]
    folder: Path | None = None
    unlimited_stack: bool = False
    may_say_no: bool = False


@dataclass(frozen=True)
class Measurement:
    """One whole process, from its start to its exit."""

    seconds: float
    cpu_seconds: float
    peak_mb: float
    output: str


class RunFailed(Exception):
    """A program ended with an error, or ran out of time."""


def parser(description: str | None) -> argparse.ArgumentParser:
    """The options that every benchmark takes. A script adds its own."""
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--bin", type=Path, help="the procalg to measure (default: a release build)")
    options.add_argument("--runs", type=int, default=3, help="runs of each program; the fastest counts")
    options.add_argument("--timeout", type=float, default=600, help="seconds for one run")
    options.add_argument("--only", default="", help="only problems whose name holds one of these, as a,b")
    options.add_argument("--no-peers", action="store_true", help="measure procalg alone")
    return options


def is_selected(name: str, options: argparse.Namespace) -> bool:
    return any(part in name for part in options.only.split(","))


def procalg(options: argparse.Namespace) -> Path:
    """The binary that `--bin` names, or else a fresh release build."""
    if options.bin:
        return Path(options.bin).resolve()
    subprocess.run(["cargo", "build", "--release", "--quiet", "-p", "procalg"], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "procalg"


def peer(name: str, options: argparse.Namespace) -> Path | None:
    """The program of this name on PATH, or None if it is to be skipped."""
    if options.no_peers:
        return None
    found = shutil.which(name)
    if found is None:
        print(f"{name} is not on PATH, so it is skipped", file=sys.stderr)
        return None
    return Path(found)


def run(contender: Contender, timeout: float = 600) -> Measurement:
    """Runs one process. Its output goes to a file, so that no reader slows it down.

    A child starts as a copy of its parent, whose size then counts towards its peak memory. So it
    is started through GNU time, which is small. Without that, no peak is below this script's size.
    """
    with (
        tempfile.TemporaryFile() as output,
        tempfile.TemporaryFile() as errors,
        tempfile.NamedTemporaryFile("r") as peak,
    ):
        launcher = [GNU_TIME, "--quiet", "--format=%M", f"--output={peak.name}"] if GNU_TIME else []
        start = time.perf_counter()
        process = subprocess.Popen(
            [*launcher, *contender.command],
            process_group=0,
            cwd=contender.folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            preexec_fn=_lift_stack_limit if contender.unlimited_stack else None,
        )
        watchdog = threading.Timer(timeout, os.killpg, (process.pid, signal.SIGKILL))
        watchdog.daemon = True
        watchdog.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGINT)
            raise
        seconds = time.perf_counter() - start
        watchdog.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        text = output.read().decode(errors="replace")
        if seconds >= timeout:
            raise RunFailed(f"{contender.name} took more than {timeout:g} s")
        if process.returncode not in ([0, 1] if contender.may_say_no else [0]):
            reason = (errors.read().decode(errors="replace") or text)[-1000:]
            raise RunFailed(f"{contender.name} exited with {process.returncode}: {reason}")
        peak_size = int(peak.read()) if GNU_TIME else usage.ru_maxrss
    peak_bytes = peak_size * (1 if sys.platform == "darwin" else 1024)
    return Measurement(seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 2**20, text)


def in_turn(contenders: Sequence[Contender], options: argparse.Namespace) -> dict[str, Measurement]:
    """For each contender's name its fastest run, with the highest peak of all its runs.

    The contenders alternate, so that a drift in the machine's speed meets them all alike.
    """
    best: dict[str, Measurement] = {}
    for _ in range(options.runs):
        for contender in contenders:
            new = run(contender, options.timeout)
            old = best.get(contender.name, new)
            fastest = new if new.seconds < old.seconds else old
            best[contender.name] = replace(fastest, peak_mb=max(old.peak_mb, new.peak_mb))
    return best


def geometric_mean(values: Sequence[float]) -> float:
    return math.exp(sum(map(math.log, values)) / len(values))


def seconds(measurement: Measurement | None) -> str:
    if measurement is None:
        return ABSENT
    return f"{measurement.seconds:.3f}" if measurement.seconds < 1 else f"{measurement.seconds:.2f}"


def megabytes(measurement: Measurement | None) -> str:
    return ABSENT if measurement is None else f"{measurement.peak_mb:,.0f}"


def speed_up(ours: Measurement, theirs: Measurement | None) -> str:
    return ABSENT if theirs is None else f"{theirs.seconds / ours.seconds:.1f}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table. The first column is aligned to the left, the others to the right."""
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, rule, *rows])


def hardware() -> str:
    """One line on the machine, to print under a table."""
    processor = platform.processor() or platform.machine()
    details = Path("/proc/cpuinfo")
    for line in details.read_text().splitlines() if details.exists() else []:
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GB, {platform.system()}"


def _lift_stack_limit() -> None:
    _, highest = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (highest, highest))
