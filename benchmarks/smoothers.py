"""Every smoother's trigram on Multi30k and the Hansards: perplexity, BLEU and bags recovered."""

from pathlib import Path

import noisychannel as nc
from benchmarks.harness import argument_parser, bleu, lines_of
from noisychannel_core.text.tokenizer import Tokenizer

LONGEST_BAG = 10  # tokens


def main() -> None:
    data = argument_parser(__doc__).parse_args().data
    compare(data / "multi30k", "train.tok.{}", "test.tok.{}", pretokenized=True)
    compare(data / "hansards", "train.{}.gz", "test.{}", pretokenized=False)


def compare(folder: Path, train: str, test: str, pretokenized: bool) -> None:
    """One untuned Model 3 translates with each language model in turn."""
    train_fr, train_en, test_fr, test_en = (
        folder / name.format(side) for name in (train, test) for side in ("fr", "en")
    )
    model = nc.train(train_fr, train_en, pretokenized=pretokenized)
    lms = nc.train_lms(train_en, pretokenized=pretokenized)
    french, english = lines_of(test_fr), lines_of(test_en)
    tokenizer = Tokenizer("en", pretokenized)
    bags = [line for line in english if len(tokenizer.tokenize(line)) <= LONGEST_BAG]

    print(f"\n{folder.name}: {len(french)} sentences, {len(bags)} bags\n")
    print("| smoother | perplexity | without unknown | BLEU | bags recovered |")
    print("| --- | --- | --- | --- | --- |")
    for lm, result in zip(lms, nc.compare_lms(english, lms), strict=True):
        cells = [lm.name, f"{result.perplexity:.2f}", f"{result.perplexity_without_oov:.2f}"]
        if lm.name == "unsmoothed":  # most outputs would tie at probability 0
            cells += ["", ""]
        else:
            output = [translation.text for translation in model.with_lm(lm).translate_many(french)]
            recovered = sum(row.recovered for row in nc.evaluate_bags(bags, lm).values())
            cells += [f"{bleu(output, english, pretokenized):.1f}", f"{recovered / len(bags):.1%}"]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
