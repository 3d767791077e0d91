"""Word alignment against eflomal and fast_align: time, memory and alignment error rate."""

import json
from pathlib import Path

from benchmarks import peers
from benchmarks.harness import (
    argument_parser,
    measure,
    measure_all,
    noisychannel,
    report,
    scratch_folder,
    sides,
)

CORPORA = {"xl-wa/es-en": "es", "xl-wa/hu-en": "hu", "hansards/align": "fr"}


def main() -> None:
    data = argument_parser(__doc__).parse_args().data
    with scratch_folder() as folder:
        (folder / "toy").write_text("a b ||| x y\n")
        measure(noisychannel("align", folder / "toy"))  # compiles the kernels
        for stem, language in CORPORA.items():
            corpus, gold = sides(data / stem, folder, language), data / f"{stem}.gold"
            ours = noisychannel("align", *corpus, "--pretokenized", "-o", folder / "links")
            theirs = {
                "eflomal": peers.eflomal(*corpus, folder),
                "fast_align": peers.fast_align(*corpus, folder),
            }
            print(f"\n{stem}")
            report(measure_all({"align": ours, **theirs}), peer="eflomal")
            print(f"align: AER {error_rate(gold, folder / 'links'):.1%}")
            for name in filter(theirs.get, theirs):
                print(f"{name}: AER {best_symmetrization(gold, folder / name)}")
        measure([*ours, "--schedule", "1x5,2x5,3x5", "--direction", "forward"])
        print(f"Model 3 alone: AER {error_rate(gold, folder / 'links'):.1%}")


def error_rate(gold: Path, links: Path) -> float:
    return json.loads(measure(noisychannel("aer", gold, links, "--format", "json")).output)["aer"]


def best_symmetrization(gold: Path, stem: Path) -> str:
    rates = {}
    for method in ("intersection", "grow-diag", "grow-diag-final-and"):
        directions = f"{stem}.forward", f"{stem}.reverse"
        measure(noisychannel("symmetrize", *directions, "--method", method, "-o", stem))
        rates[method] = error_rate(gold, stem)
    best = min(rates, key=rates.get)
    return f"{rates[best]:.1%}, by {best}"


if __name__ == "__main__":
    main()
