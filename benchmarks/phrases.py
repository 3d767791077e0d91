"""The phrase channel on Multi30k: training, tuning, and decoding beside Moses2 with our model."""

from pathlib import Path

from benchmarks import peers
from benchmarks.harness import (
    Command,
    Measurement,
    argument_parser,
    bleu,
    lines_of,
    measure,
    noisychannel,
    report,
    scratch_folder,
    sides,
)

REPEATS = 10  # of the test set, to time decoding apart from loading


def decoding(name: str, command: Command, test: list[Path], folder: Path) -> Measurement:
    """The speed once loaded is that of the repeats after the first, in the best of three runs."""
    source, reference = test
    repeated = folder / "repeated"
    repeated.write_bytes(source.read_bytes() * (1 + REPEATS))
    once, often = (min(measure(command, text) for _ in range(3)) for text in (source, repeated))
    output = once.output.splitlines()
    speed = REPEATS * len(output) / (often.seconds - once.seconds)
    score = bleu(output, lines_of(reference), tokenized=True)
    print(f"{name}: BLEU {score:.2f}, {speed:.0f} sentences a second once loaded")
    return once


def main() -> None:
    data = argument_parser(__doc__).parse_args().data / "multi30k"
    with scratch_folder() as folder:
        corpus, dev, test = (
            sides(data / f"{part}.tok", folder) for part in ("train", "dev", "test")
        )
        model = folder / "model"
        train = noisychannel("train", "--channel", "phrase", "--pretokenized", "-o", model)
        translate = noisychannel("translate", "-m", model, "--threads", peers.THREADS)
        measure([*train, *dev])  # these two compile the kernels
        measure(translate, dev[0])
        runs = {"train": measure([*train, *corpus])}
        report(runs | {"tune": measure(noisychannel("tune", *dev, "-m", model))})

        measure(noisychannel("export", "-m", model, "--format", "moses", "-o", folder / "moses"))
        decoders = {"translate": translate, "Moses2": peers.moses2(folder / "moses")}
        report({k: c and decoding(k, c, test, folder) for k, c in decoders.items()}, "Moses2")


if __name__ == "__main__":
    main()
