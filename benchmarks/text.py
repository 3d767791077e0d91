"""Reading and tokenizing raw text, against sacremoses; and how time grows with a line's length."""

import time
from collections import deque
from collections.abc import Iterable
from itertools import islice

from sacremoses import MosesTokenizer

from benchmarks.harness import argument_parser
from noisychannel_core.text.lines import read_lines
from noisychannel_core.text.tokenizer import Tokenizer

PEER_LINES = 10_000
AWKWARD_PIECES = ["le chat ", "a", "a.", "l'", "a-", "1 000 ", "a@", "www.", "(", "\u0301\u0316"]


def seconds(work: Iterable[object]) -> float:
    start = time.perf_counter()
    deque(work, maxlen=0)
    return time.perf_counter() - start


def main() -> None:
    data = argument_parser(__doc__).parse_args().data
    print("side  lines a second  sacremoses  ratio")
    for language in ("fr", "en"):
        path = data / f"hansards/train.{language}.gz"
        count = sum(1 for _ in read_lines(path))
        ours = count / seconds(Tokenizer(language).tokenize_many(read_lines(path)))
        sample = islice(read_lines(path), PEER_LINES)
        theirs = PEER_LINES / seconds(map(MosesTokenizer(language).tokenize, sample))
        print(f"{language:4}  {ours:14,.0f}  {theirs:10,.0f}  {ours / theirs:5.1f}")

    print("\na line of     seconds for 100,000 pieces  against 10,000")
    for piece in AWKWARD_PIECES:
        short, long = (seconds(Tokenizer().tokenize_many([piece * n])) for n in (10_000, 100_000))
        print(f"{piece!a:14}  {long:24.3f}  {long / short:14.1f}")


if __name__ == "__main__":
    main()
