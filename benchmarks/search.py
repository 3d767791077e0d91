"""The searches against each other: BLEU, search errors and speed, and bags of words."""

import time

import numpy as np

import noisychannel as nc
from benchmarks.harness import argument_parser, bleu, lines_of
from noisychannel_core.text.tokenizer import Tokenizer

DEFAULT_BEAM = 100


def compare(model: nc.Model, source: list[str], reference: list[str], searches: list[dict]) -> None:
    """A search error is a score below that of the last search."""
    runs = []
    for options in searches:
        model.translate(source[0], **options)  # compiles its kernels
        start = time.perf_counter()
        runs.append((list(model.translate_many(source, **options)), time.perf_counter() - start))
    best = np.array([translation.score for translation in runs[-1][0]])
    for options, (found, seconds) in zip(searches, runs, strict=True):
        errors = np.mean([translation.score for translation in found] < best - 1e-6)
        score = bleu([translation.text for translation in found], reference, model.pretokenized)
        speed = len(found) / seconds
        print(f"{options!s:24} BLEU {score:.1f}  errors {errors:5.1%}  {speed:.0f} a second")


def main() -> None:
    data = argument_parser(__doc__).parse_args().data
    searches = [{"search": "greedy"}, *({"beam": beam} for beam in (10, 30, DEFAULT_BEAM, 300))]

    folder = data / "multi30k"
    model = nc.train(folder / "train.tok.fr", folder / "train.tok.en", pretokenized=True)
    source, reference = lines_of(folder / "test.tok.fr"), lines_of(folder / "test.tok.en")
    print("Multi30k test")
    compare(model, source, reference, [*searches, {"beam": 20 * DEFAULT_BEAM}])
    words = " ".join(source).split()
    for length in 50, 200, 800:
        start = time.perf_counter()
        model.translate(" ".join(words[:length]))
        print(f"one sentence of {length} words: {time.perf_counter() - start:.2f} s")

    nc.order_bag(reference[0], model.lm)
    start = time.perf_counter()
    results = nc.evaluate_bags(reference, model.lm)
    print(f"bags: {time.perf_counter() - start:.1f} s")
    for longest in 10, max(results):
        chosen = [vars(each) for length, each in results.items() if length <= longest]
        print(
            f"  up to {longest}:", {name: sum(each[name] for each in chosen) for name in chosen[0]}
        )

    folder = data / "hansards"
    model = nc.train(folder / "train.fr.gz", folder / "train.en.gz")
    pairs = zip(lines_of(folder / "test.fr"), lines_of(folder / "test.en"), strict=True)
    short = [pair for pair in pairs if len(Tokenizer("fr").tokenize(pair[0])) <= 8]
    print(f"Hansards test, the {len(short)} sentences of up to 8 tokens")
    compare(model, *map(list, zip(*short, strict=True)), [*searches, {"search": "exact"}])


if __name__ == "__main__":
    main()
