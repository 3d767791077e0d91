"""Times whole commands, and prints them as ratios to a peer that ran in the same minute.

A child starts with its parent's peak memory, so a benchmark should not grow before it measures.
"""

import argparse
import gzip
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent

Command = Sequence[object]


class Measurement(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float  # peak resident memory of the largest process
    output: str


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    data = ROOT.parent / "shared" / "data"
    parser.add_argument("--data", type=Path, default=data, help="the folder of corpora")
    return parser


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="noisychannel-benchmark-") as folder:
        yield Path(folder)


def unpacked(path: Path, folder: Path) -> Path:
    """`path` if it exists, or else a copy of `path`.gz in `folder`: peers read plain text."""
    if path.exists():
        return path
    packed = path.with_name(f"{path.name}.gz")
    if not packed.exists():
        sys.exit(f"{path} does not exist. Give the folder of corpora with --data.")
    with gzip.open(packed) as source, (folder / path.name).open("wb") as copy:
        shutil.copyfileobj(source, copy)
    return folder / path.name


def sides(stem: Path, folder: Path, source_language: str = "fr") -> list[Path]:
    """The two files of a corpus, `unpacked`."""
    return [unpacked(Path(f"{stem}.{side}"), folder) for side in (source_language, "en")]


def lines_of(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").splitlines()


def bleu(output: list[str], reference: list[str], tokenized: bool) -> float:
    from sacrebleu import BLEU

    metric = BLEU(tokenize="none" if tokenized else "13a", force=True)
    return metric.corpus_score(output, [reference]).score


def noisychannel(*arguments: object) -> Command:
    return [sys.executable, "-m", "noisychannel", *arguments]


def measure(command: Command, stdin: Path | None = None) -> Measurement:
    """Run a command to its end. If it fails, so does the benchmark."""
    words = [str(word) for word in command]
    with (
        (stdin or Path(os.devnull)).open("rb") as given,
        tempfile.TemporaryFile() as output,
        tempfile.TemporaryFile() as errors,
    ):
        start = time.perf_counter()
        process = subprocess.Popen(words, stdin=given, stdout=output, stderr=errors, cwd=ROOT)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(words)} failed:\n{errors.read().decode(errors='replace')}")
        peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        cpu_seconds = usage.ru_utime + usage.ru_stime
        return Measurement(seconds, cpu_seconds, peak_bytes / 1e6, output.read().decode())


def measure_all(commands: Mapping[str, Command | None]) -> dict[str, Measurement | None]:
    return {name: measure(command) if command else None for name, command in commands.items()}


def report(runs: Mapping[str, Measurement | None], peer: str | None = None) -> None:
    """A table, with each run's time as a ratio to that of `peer`. None is a missing program."""
    base = runs.get(peer) if peer else None
    width = max(map(len, runs))
    print(f"{'':{width}}  seconds  CPU seconds  peak MB" + (f"  time / {peer}" if base else ""))
    for name, run in runs.items():
        if run is None:
            print(f"{name:{width}}  not found")
            continue
        figures = f"{run.seconds:7.2f}  {run.cpu_seconds:11.2f}  {run.megabytes:7.0f}"
        ratio = f"  {run.seconds / base.seconds:.3f}" if base else ""
        print(f"{name:{width}}  {figures}{ratio}")
