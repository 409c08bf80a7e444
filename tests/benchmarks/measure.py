"""Timing whole processes."""

import os
import statistics
import subprocess
import sys
import time
from typing import NamedTuple

MRV = [sys.executable, "-m", "mrvkit_cli"]
OUTPUT = "output.txt"


class Run(NamedTuple):
    seconds: float
    megabytes: float


def run(command, cwd):
    """Wall time and the peak memory of the largest process. The command must succeed; it prints to OUTPUT."""
    start = time.perf_counter()
    with (cwd / OUTPUT).open("wb") as output, (cwd / "errors.txt").open("wb") as errors:
        process = subprocess.Popen([str(part) for part in command], cwd=cwd, stdout=output, stderr=errors)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command[:6]} failed: {(cwd / 'errors.txt').read_text(encoding='utf-8')}")
    return Run(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def afresh(command, folder, written):
    (folder / written).unlink(missing_ok=True)
    return run(command, folder)


def side_by_side(*works, times):
    """The median run of each work. They take turns, so that a busy moment does not fall on one alone."""
    rounds = [[work() for work in works] for _ in range(times)]
    return [Run(*map(statistics.median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]


def row(work, ours, peer, theirs, bar=None, most_megabytes=None):
    """A line of the table in Markdown, and whether its bar holds."""
    ratio = ours.seconds / theirs.seconds
    holds = (bar is None or ratio <= bar) and (most_megabytes is None or ours.megabytes < most_megabytes)
    cells = [
        work,
        f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB",
        f"{peer}: {theirs.seconds:.2f} s",
        f"{ratio:.2f}",
        f"{bar or 'None'}{f', {most_megabytes:,} MB' if most_megabytes else ''}{'' if holds else ': **missed**'}",
    ]
    return f"| {' | '.join(cells)} |", holds
