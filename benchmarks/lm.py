"""Estimating, loading and scoring on the Hansards, against lmplz and the kenlm package."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from benchmarks import peers
from benchmarks.harness import (
    argument_parser,
    measure,
    measure_all,
    noisychannel,
    report,
    scratch_folder,
    unpacked,
)

Result = TypeVar("Result")


def main() -> None:
    data = argument_parser(__doc__).parse_args().data
    with scratch_folder() as folder:
        text = unpacked(data / "hansards/align.en", folder)
        measure(noisychannel("lm", data / "multi30k/dev.tok.en"))  # compiles the kernels
        for order in (3, 5):
            arpa = folder / f"{order}.arpa"
            ours = noisychannel("lm", text, "--pretokenized", "--order", order, "-o", arpa)
            commands = {f"lm --order {order}": ours, "lmplz": peers.lmplz(text, order, folder)}
            report(measure_all(commands), peer="lmplz")
        compare_scoring(folder / "3.arpa", text)


def compare_scoring(arpa: Path, text: Path) -> None:
    if not peers.is_installed("kenlm"):
        print("kenlm: not found")
        return
    import kenlm

    from noisychannel import LanguageModel, load_lm

    def load() -> LanguageModel:
        model = load_lm(arpa, pretokenized=True)
        model.score("")  # builds the tables
        return model

    lines = text.read_text(encoding="utf-8").splitlines()
    tokens = sum(len(line.split()) + 1 for line in lines)
    load()  # compiles the kernels
    (ours, our_seconds), (peer, peer_seconds) = timed(load), timed(lambda: kenlm.Model(str(arpa)))
    print(f"loading the trigram: {our_seconds:.2f} s, kenlm {peer_seconds:.2f} s")
    scorers: dict[str, Callable[[], float]] = {
        "kenlm.Model.score": lambda: sum(map(peer.score, lines)) * math.log(10),
        "score_many, 1 thread": lambda: sum(ours.score_many(lines, threads=1)),
        "score_many": lambda: sum(ours.score_many(lines)),
    }
    for name, scorer in scorers.items():
        log_p, seconds = min((timed(scorer) for _ in range(3)), key=lambda run: run[1])
        print(f"{name:21} {tokens / seconds / 1e6:5.1f} million tokens a second, log P {log_p:.0f}")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


if __name__ == "__main__":
    main()
