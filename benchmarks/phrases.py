"""The phrase channel on Multi30k: BLEU, training, tuning and decoding, with Moses2 beside it.

Moses2 gets our exported model, as a binary table, and decodes with cube pruning.
"""

import json
import re
import shutil
from itertools import product
from pathlib import Path

from benchmarks.harness import (
    ROOT,
    Command,
    Measurement,
    argument_parser,
    measure,
    noisychannel,
    report,
    scratch_folder,
    unpacked,
)
from benchmarks.translate import bleu

POP_LIMIT = 30
THREADS = 2
REPEATS = 10  # of the test set, to time decoding apart from loading


def moses2(programs: Path, model: Path, folder: Path) -> Command:
    """Export and binarise the model, and return the command that decodes with it."""
    measure(noisychannel("export", "-m", model, "--format", "moses", "-o", folder))
    with (
        (folder / "phrase-table").open("rb") as phrases,
        (folder / "reordering-table").open("rb") as orders,
        (folder / "both").open("wb") as both,
    ):
        for pair, order in zip(phrases, orders, strict=True):
            scores = order.rpartition(b"||| ")[2].strip()
            both.write(pair.strip() + b" ||| ||| {{LexRO " + scores + b"}}\n")

    text = (folder / "moses.ini").read_text(encoding="utf-8")
    sizes = ["--num-scores", re.findall(r"num-features=(\d+)", text)[0], "--num-lex-scores", 6]
    tables = ["--input-pt", folder / "both", "--output-dir", folder / "probing"]
    measure([programs / "CreateProbingPT", *tables, *sizes, "--log-prob"])
    measure([programs / "build_binary", folder / "lm.arpa", folder / "lm.bin"])
    text = text.replace("PhraseDictionaryMemory", "ProbingPT").replace("/phrase-table", "/probing")
    text = re.sub(r"path=\S*reordering-table", "property-index=0", text)
    (folder / "moses.ini").write_text(text.replace("/lm.arpa", "/lm.bin"), encoding="utf-8")
    search = ["-search-algorithm", 1, "-cube-pruning-pop-limit", POP_LIMIT]
    return [programs / "moses2", "-f", folder / "moses.ini", "-threads", THREADS, *search]


def decoding(name: str, command: Command, test: Path, folder: Path) -> Measurement:
    """The speed once loaded is that of the repeats after the first."""
    repeated = folder / "repeated"
    repeated.write_bytes(test.read_bytes() * (1 + REPEATS))
    measure(command, test)  # compiles, and brings the model into the page cache
    once, often = measure(command, test), measure(command, repeated)
    output = once.output.splitlines()
    speed = REPEATS * len(output) / (often.seconds - once.seconds)
    score = bleu(output, test.with_suffix(".en"), tokenized=True)
    print(f"{name}: BLEU {score:.2f}, {speed:.0f} sentences a second once loaded")
    return once


def compare_channels(data: Path, folder: Path) -> None:
    """Test BLEU of both channels on each corpus, untuned and tuned."""
    corpora = [
        (data / "multi30k", ".tok", ["--pretokenized"]),
        (data / "hansards", "", []),
        (ROOT / "samples", "", []),
    ]
    for (place, kind, options), channel in product(corpora, ("model3", "phrase")):
        train, dev, test = (
            [unpacked(place / f"{part}{kind}.{side}", folder) for side in ("fr", "en")]
            for part in ("train", "dev", "test")
        )
        how = [*options, "--channel", channel, "--dev", *dev]
        measure(noisychannel("train", *train, *how, "-o", folder / "model"))
        evaluate = noisychannel("evaluate", *test, "-m", folder / "model", "--format", "json")
        untuned, tuned = (
            json.loads(measure([*evaluate, *flag]).output)["bleu"] for flag in (["--untuned"], [])
        )
        print(f"{place.name}, {channel}: BLEU {untuned:.1f} untuned, {tuned:.1f} tuned")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument(
        "--moses", type=Path, help="the folder that holds moses2, CreateProbingPT and build_binary"
    )
    parser.add_argument("--model", type=Path, help="a tuned model to use, in place of training one")
    parser.add_argument("--channels", action="store_true", help="compare both channels' BLEU")
    arguments = parser.parse_args()
    if arguments.channels:
        with scratch_folder() as folder:
            return compare_channels(arguments.data, folder)
    if arguments.moses and not shutil.which("moses2", path=arguments.moses):
        parser.error(f"{arguments.moses} does not hold moses2")
    corpus, dev, test = (
        [arguments.data / "multi30k" / f"{part}.tok.{side}" for side in ("fr", "en")]
        for part in ("train", "dev", "test")
    )
    with scratch_folder() as folder:
        model = arguments.model.resolve() if arguments.model else folder / "model"
        if not arguments.model:
            train = ["--channel", "phrase", "--pretokenized", "-o", model]
            measure(noisychannel("train", *dev, *train))  # compiles
            runs = {"train": measure(noisychannel("train", *corpus, *train))}
            report(runs | {"tune": measure(noisychannel("tune", *dev, "-m", model))})

        ours = noisychannel("translate", "-m", model, "--threads", THREADS)
        theirs = arguments.moses and moses2(arguments.moses, model, folder / "moses")
        decoders = {"translate": ours, "Moses2": theirs}
        report({k: c and decoding(k, c, test[0], folder) for k, c in decoders.items()}, "Moses2")


if __name__ == "__main__":
    main()
