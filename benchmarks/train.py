"""Models 1, 2 and 3 on the Hansards alignment corpus, against eflomal."""

from benchmarks.harness import (
    argument_parser,
    eflomal,
    measure,
    noisychannel,
    report,
    scratch_folder,
    unpacked,
)


def main() -> None:
    data = argument_parser(__doc__).parse_args().data
    with scratch_folder() as folder:
        source, target = (
            unpacked(data / f"hansards/align.{side}", folder) for side in ("fr", "en")
        )
        options = ["--pretokenized", "--schedule", "1x5,2x5,3x5", "-o", folder / "model"]
        small = [data / f"multi30k/dev.tok.{side}" for side in ("fr", "en")]
        measure(noisychannel("train", *small, *options))  # compiles the kernels
        peer = eflomal(source, target, folder)
        runs = {
            "train": measure(noisychannel("train", source, target, *options)),
            "eflomal": measure(peer) if peer else None,
        }
        report(runs, peer="eflomal")


if __name__ == "__main__":
    main()
