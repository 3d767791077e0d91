"""Word alignment against eflomal and fast_align: time, memory and alignment error rate."""

import json
import shlex
import shutil
from pathlib import Path

from benchmarks.harness import (
    Command,
    argument_parser,
    eflomal,
    measure,
    noisychannel,
    report,
    scratch_folder,
    unpacked,
)

CORPORA = {
    "es": ("xl-wa/es-en", "es"),
    "hu": ("xl-wa/hu-en", "hu"),
    "hansards": ("hansards/align", "fr"),
}
PEERS = ("eflomal", "fast_align")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--corpora", nargs="+", choices=CORPORA, default=list(CORPORA))
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument("--fast-align", default="fast_align", help="the path of the program")
    arguments = parser.parse_args()
    with scratch_folder() as folder:
        (folder / "toy").write_text("a b ||| x y\n")
        measure(noisychannel("align", folder / "toy"))  # compiles the kernels
        for stem, language in map(CORPORA.get, arguments.corpora):
            sides = [
                unpacked(arguments.data / f"{stem}.{side}", folder) for side in (language, "en")
            ]
            peers = {
                "eflomal": eflomal(*sides, folder),
                "fast_align": fast_align(arguments.fast_align, *sides, folder),
            }
            commands = {
                "align": noisychannel("align", *sides, "--pretokenized", "-o", folder / "links")
            }
            commands |= {name: peers[name] for name in arguments.peers}
            print(f"\n{stem}")
            runs = {name: command and measure(command) for name, command in commands.items()}
            report(runs, peer="eflomal")
            gold = arguments.data / f"{stem}.gold"
            print(f"align: AER {error_rate(gold, folder / 'links'):.1%}")
            for name in filter(runs.get, arguments.peers):
                print(f"{name}: AER {best_symmetrization(gold, folder / name)}")


def fast_align(program: str, source: Path, target: Path, folder: Path) -> Command | None:
    """Both directions, into fast_align.forward and fast_align.reverse."""
    if not shutil.which(program):
        return None
    with source.open("rb") as f, target.open("rb") as e, (folder / "pairs").open("wb") as pairs:
        pairs.writelines(a.rstrip() + b" ||| " + b for a, b in zip(f, e, strict=True))
    run = shlex.join([program, "-i", str(folder / "pairs"), "-d", "-o", "-v"])
    stem = shlex.quote(str(folder / "fast_align"))
    return ["sh", "-c", f"{run} > {stem}.forward && {run} -r > {stem}.reverse"]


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
