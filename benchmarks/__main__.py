"""Measure every figure in the docs, each beside its peers. With names, only those benchmarks."""

import os
import subprocess
import sys
from pathlib import Path

from benchmarks import peers
from benchmarks.harness import ROOT, argument_parser

HEADLINES = ("translate", "train", "align", "lm", "search", "phrases")
DETAILS = ("tune", "smoothers", "e_step", "scaling", "text", "serve")


def main() -> None:
    parser = argument_parser(__doc__)
    everything = (*HEADLINES, *DETAILS)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(everything)}")
    parser.add_argument("--headlines", action="store_true", help=f"only {', '.join(HEADLINES)}")
    parser.add_argument(
        "--peers",
        type=Path,
        action="append",
        default=[],
        metavar="FOLDER",
        help="where peers' programs are, if not on PATH; may be repeated",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(everything):
        parser.error(f"there is no benchmark {min(unknown)}")
    folders = [str(folder.resolve()) for folder in arguments.peers]
    os.environ["PATH"] = os.pathsep.join([*folders, os.environ["PATH"]])

    failed = []
    for name in arguments.names or (HEADLINES if arguments.headlines else everything):
        print(f"\n== {name} ==", flush=True)
        command = [sys.executable, "-um", f"benchmarks.{name}", "--data", arguments.data.resolve()]
        if subprocess.call(command, cwd=ROOT):
            failed.append(name)
    print(f"\nPeers not found: {', '.join(peers.missing()) or 'none'}.")
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
