"""Every stated limit. Each is set above what users bring, and bounds time or memory."""

from typing import NamedTuple

from noisychannel_core.errors import InputError


class Limit(NamedTuple):
    most: int
    what: str  # completes "the limit of 100 ..."
    remedy: str


LINE_BYTES = Limit(10_000_000, "bytes in a line", "Put one sentence or paragraph on each line.")
SENTENCE_TOKENS = Limit(1_000, "tokens in a sentence", "Split it into shorter sentences.")
LINK_POSITION = Limit(10_000, "for a position in a link", "Split the sentence, or mend the link.")
BAG_WORDS = Limit(200, "words in a bag", "Give the words of one sentence at a time.")
TERM_TOKENS = Limit(30, "tokens in a glossary's term", "Split it into shorter terms.")
NGRAM_ORDER = Limit(10, "words in an n-gram", "Use a lower order.")
BEAM = Limit(100_000, "hypotheses in a beam", "Use a narrower beam.")
N_BEST = Limit(10_000, "entries in an n-best list", "Ask for fewer.")
ITERATIONS = Limit(1_000, "iterations", "Ask for fewer: EM gains little after 20.")
TRACED_CELLS = Limit(2_000_000, "link posteriors in a trace", "Give a few short pairs.")
THREADS = Limit(1_024, "threads", "Ask for no more than the machine has cores.")
EXPANSION = Limit(200, "bytes unpacked from each byte", "If you trust the file, unpack it first.")
EXPANSION_FREE_BYTES = 100_000_000  # up to this size, an archive may expand by any factor


def refuse_past(limit: Limit, amount: float, place: str) -> None:
    """`place` is what the user would look at: "corpus.fr, line 7", or "--beam 500000"."""
    if amount > limit.most:
        raise InputError(
            f"{place} is past the limit of {limit.most:,} {limit.what}. {limit.remedy}"
        )
