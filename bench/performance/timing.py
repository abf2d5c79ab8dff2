"""Timing contenders against each other."""

import statistics
import subprocess
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field


@dataclass
class Run:
    seconds: float
    answer: float | None = None
    megabytes: float | None = None


@dataclass
class Runs:
    runs: list[Run] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return statistics.median(run.seconds for run in self.runs)

    def __str__(self) -> str:
        times = sorted(run.seconds for run in self.runs)
        return f"{self.seconds:.3g}" + (
            f" ({times[0]:.3g}–{times[-1]:.3g})" if len(times) > 1 else ""
        )


Contender = Callable[[], Run]


def command(line: str, answer: Callable[[str], float] | None = None) -> Contender:
    """A shell command, timed from start to finish."""

    def run() -> Run:
        start = time.perf_counter()
        done = subprocess.run(
            ["/usr/bin/time", "-f", "%M", "sh", "-c", line], capture_output=True, check=True
        )
        seconds = time.perf_counter() - start
        return Run(
            seconds,
            answer(done.stdout.decode()) if answer else None,
            int(done.stderr.split()[-1]) / 1000,
        )

    return run


def self_timed(line: str) -> Contender:
    """A command that prints its answer and its own seconds."""

    def run() -> Run:
        done = subprocess.run(
            ["/usr/bin/time", "-f", "%M", "sh", "-c", line], capture_output=True, check=True
        )
        answer, seconds = map(float, done.stdout.split())
        return Run(seconds, answer, int(done.stderr.split()[-1]) / 1000)

    return run


def call(function: Callable[[], float]) -> Contender:
    def run() -> Run:
        start = time.perf_counter()
        answer = float(function())
        return Run(time.perf_counter() - start, answer)

    return run


def race(contenders: Mapping[str, Contender], rounds: int, patience: float) -> dict[str, Runs]:
    """Take turns. A contender drops out once it has used `patience` seconds."""
    results = {name: Runs() for name in contenders}
    for _ in range(rounds):
        for name, contender in contenders.items():
            if sum(run.seconds for run in results[name].runs) < patience:
                results[name].runs.append(contender())
    return results
