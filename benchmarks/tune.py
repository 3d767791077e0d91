"""Tuning on each corpus's dev set: its time, what it gains on the test set, and scoring's speed."""

import json
from pathlib import Path

from benchmarks.harness import (
    Measurement,
    argument_parser,
    measure,
    noisychannel,
    report,
    scratch_folder,
    unpacked,
)

CORPORA = {
    "multi30k.tok": ("multi30k/{}.tok", ["--pretokenized"]),
    "multi30k": ("multi30k/{}", []),
    "hansards": ("hansards/{}", []),
}
SHOWN = "bleu", "chrf", "matches", "search_errors", "model_errors", "unreachable"


def run_corpus(name: str, data: Path, folder: Path, seeds: int) -> dict[str, Measurement]:
    pattern, options = CORPORA[name]
    train, dev, test = (
        [unpacked(data / f"{pattern.format(part)}.{side}", folder) for side in ("fr", "en")]
        for part in ("train", "dev", "test")
    )
    untuned, tuned = folder / "untuned", folder / "tuned"

    def evaluate(label: str, model: Path) -> Measurement:
        run = measure(noisychannel("evaluate", *test, "-m", model, "--format", "json"))
        figures = json.loads(run.output)
        print(f"{name} test, {label}:", ", ".join(f"{key} {figures[key]:.4g}" for key in SHOWN))
        return run

    measure(noisychannel("train", *train, *options, "-o", untuned))
    evaluate("untuned", untuned)
    runs = {}
    for seed in range(seeds):
        command = noisychannel("tune", *dev, "-m", untuned, "-o", tuned, "--seed", seed)
        runs[f"{name}: tune, seed {seed}"] = run = measure([*command, "--format", "json"])
        print(f"{name} dev, seed {seed}: {run.output}", end="")
        runs[f"{name}: evaluate"] = evaluate(f"seed {seed}", tuned)
    runs[f"{name}: score train"] = run = measure(noisychannel("score", *train, "-m", untuned))
    print(f"{name}: {len(run.output.splitlines()) / run.seconds:,.0f} pairs scored a second")
    return runs


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--corpus", choices=CORPORA, action="append", help="by default all")
    parser.add_argument("--seeds", type=int, default=1, help="how many times to tune")
    arguments = parser.parse_args()
    runs: dict[str, Measurement] = {}
    for name in arguments.corpus or CORPORA:
        with scratch_folder() as folder:
            runs |= run_corpus(name, arguments.data, folder, arguments.seeds)
    report(runs)


if __name__ == "__main__":
    main()
