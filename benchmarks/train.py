"""The IBM models, against eflomal and MGIZA on the Hansards, and against NLTK on Multi30k."""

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


def main() -> None:
    data = argument_parser(__doc__).parse_args().data
    with scratch_folder() as folder:
        train = noisychannel("train", "--pretokenized", "-o", folder / "model")
        measure([*train, *sides(data / "multi30k/dev.tok", folder)])  # compiles the kernels

        corpus = sides(data / "hansards/align", folder)
        commands = {
            "train --schedule 1x5,2x5,3x5": [*train, *corpus, "--schedule", "1x5,2x5,3x5"],
            "train": [*train, *corpus],
            "eflomal": peers.eflomal(*corpus, folder),
            "MGIZA": peers.mgiza(*corpus, folder),
        }
        report(measure_all(commands), peer="eflomal")

        corpus = sides(data / "multi30k/train.tok", folder)
        commands = {
            "train --schedule 1x5": [*train, *corpus, "--schedule", "1x5"],
            "NLTK": peers.nltk_model1(*corpus, iterations=5),
        }
        report(measure_all(commands), peer="NLTK")


if __name__ == "__main__":
    main()
