"""How `train` and `align` scale: with the corpus, with threads, and on a cluster."""

import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks.harness import (
    ROOT,
    Measurement,
    argument_parser,
    measure,
    noisychannel,
    report,
    scratch_folder,
    sides,
)

COPIES = 10
COMMON_WORDS = 2000  # these are spelt alike in every copy


def write_larger(side: Path, path: Path) -> Path:
    """Copies with rare words of their own, so that the tables grow as with real text."""
    with side.open(encoding="utf-8") as lines:
        counts = Counter(word for line in lines for word in line.split())
    common = {word for word, _ in counts.most_common(COMMON_WORDS)}
    with path.open("w", encoding="utf-8") as larger:
        for copy in range(COPIES):
            spelling = {word: word if word in common else f"{copy}{word}" for word in counts}
            with side.open(encoding="utf-8") as lines:
                for line in lines:
                    larger.write(" ".join(map(spelling.__getitem__, line.split())) + "\n")
    return path


def write_longer(side: Path, path: Path) -> Path:
    """Each three lines as one."""
    with side.open(encoding="utf-8") as lines, path.open("w", encoding="utf-8") as longer:
        for three in zip(lines, lines, lines, strict=False):
            longer.write(" ".join(line.strip() for line in three) + "\n")
    return path


def run(command: str, corpus: list[Path], output: Path, *options: object) -> Measurement:
    return measure(noisychannel(command, *corpus, "--pretokenized", "-o", output, *options))


def size(corpus: list[Path], folder: Path) -> None:
    corpora = {
        "as it is": corpus,
        "10 times larger": [write_larger(side, folder / f"larger{side.suffix}") for side in corpus],
        "3 times longer": [write_longer(side, folder / f"longer{side.suffix}") for side in corpus],
    }
    for command in ("train", "align"):
        runs = {
            f"{command}, {name}": run(command, files, folder / command, "--memory", "2G")
            for name, files in corpora.items()
        }
        report(runs, peer=f"{command}, as it is")


def threads(corpus: list[Path], folder: Path) -> None:
    runs = {
        f"--threads {n}": run("train", corpus, folder / "train", "--threads", n) for n in (1, 2)
    }
    report(runs, peer="--threads 2")


def cluster(corpus: list[Path], folder: Path) -> None:
    """The CPU time and the memory are those of the trainer alone."""
    runs = {"threads": run("train", corpus, folder / "threads")}
    with local_cluster() as address:
        for name in ("new workers", "warm workers"):
            runs[name] = run("train", corpus, folder / "cluster", "--scheduler", address)
    report(runs, peer="threads")
    manifests = {(folder / name / "manifest.json").read_bytes() for name in ("threads", "cluster")}
    print("The models are", "the same." if len(manifests) == 1 else "DIFFERENT.")


@contextmanager
def local_cluster() -> Iterator[str]:
    """The address of a scheduler with two workers, each a process of its own on loopback."""
    with ExitStack() as stack:

        def start(*arguments: str, ready: str) -> str:
            command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
            process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=ROOT)
            stack.enter_context(process)
            stack.callback(process.terminate)
            return next(line for line in process.stderr or () if ready in line).split()[-1]

        private = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        address = start("scheduler", "--port", "0", *private, ready="Scheduler at")
        for _ in range(2):
            start("worker", address, "--nthreads", "1", *private, ready="Registered to")
        yield address


def main() -> None:
    data = argument_parser(__doc__).parse_args().data
    with scratch_folder() as folder:
        for command in ("train", "align"):  # compiles the kernels
            run(command, sides(data / "multi30k/dev.tok", folder), folder / command)
        corpus = sides(data / "hansards/align", folder)
        for part in (threads, cluster, size):
            part(corpus, folder)


if __name__ == "__main__":
    main()
