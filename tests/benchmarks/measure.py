"""Timing whole processes."""

import os
import statistics
import subprocess
import sys
import time
from typing import NamedTuple

MRV = [sys.executable, "-m", "mrvkit_cli"]


class Run(NamedTuple):
    seconds: float
    megabytes: float


def run(command, cwd):
    """Wall time and the peak memory of the largest process. The command must succeed."""
    start = time.perf_counter()
    process = subprocess.Popen([str(part) for part in command], cwd=cwd, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command[:6])
    return Run(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def side_by_side(*works, times):
    """The median run of each work. They take turns, so that a busy moment does not fall on one alone."""
    rounds = [[work() for work in works] for _ in range(times)]
    return [Run(*map(statistics.median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]


def row(work, ours, peer, theirs, bar, most_megabytes=None):
    ratio = ours.seconds / theirs.seconds
    return {
        "work": work,
        "seconds": ours.seconds,
        "peer": peer,
        "peer_seconds": theirs.seconds,
        "ratio": ratio,
        "bar": bar,
        "megabytes": ours.megabytes,
        "most_megabytes": most_megabytes,
    }
