"""Both channels on each corpus: test BLEU before and after tuning, and how long tuning takes."""

import json
from itertools import product
from pathlib import Path

from benchmarks.harness import (
    ROOT,
    argument_parser,
    measure,
    noisychannel,
    report,
    scratch_folder,
    sides,
)

SHOWN = "bleu", "chrf", "matches", "search_errors", "model_errors", "unreachable"


def evaluate(label: str, test: list[Path], model: Path) -> None:
    run = measure(noisychannel("evaluate", *test, "-m", model, "--format", "json"))
    figures = json.loads(run.output)
    print(f"{label}:", ", ".join(f"{key} {figures[key]:.4g}" for key in SHOWN))


def main() -> None:
    data = argument_parser(__doc__).parse_args().data
    corpora = [
        (data / "multi30k", ".tok", ["--pretokenized"]),
        (data / "hansards", "", []),
        (ROOT / "samples", "", []),
    ]
    runs = {}
    for (place, kind, options), channel in product(corpora, ("model3", "phrase")):
        with scratch_folder() as folder:
            train, dev, test = (
                sides(place / f"{part}{kind}", folder) for part in ("train", "dev", "test")
            )
            name, model = f"{place.name}, {channel}", folder / "model"
            runs[f"{name}: train"] = measure(
                noisychannel("train", *train, *options, "--channel", channel, "-o", model)
            )
            evaluate(f"{name}, untuned", test, model)
            runs[f"{name}: tune"] = measure(noisychannel("tune", *dev, "-m", model))
            evaluate(f"{name}, tuned", test, model)
    report(runs)


if __name__ == "__main__":
    main()
