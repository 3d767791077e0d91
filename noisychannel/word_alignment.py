"""The result of aligning a sentence pair, and what can be done with lists of links."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from noisychannel.pictures.grids import alignment_grid
from noisychannel_core.errors import InputError
from training.alignment import symmetrize as heuristics
from training.alignment.accuracy import LinkAccuracy, accuracy
from training.alignment.links import Link, Links


@dataclass(frozen=True)
class WordAlignment:
    """The links of one sentence pair. `str` gives them in Pharaoh's format.

    Attributes:
        links: (source, target) positions in the tokens, from 0, in ascending order.
        posteriors: how likely each link is, as the mean of the directions that were used.
        log_p_f_given_e, log_p_e_given_f: the natural log probability of the source given the
            target, and the reverse, summed over alignments. None for a direction that was not
            used, and for a pair with an empty or an overlong side.
    """

    source_tokens: list[str]
    target_tokens: list[str]
    links: list[tuple[int, int]]
    posteriors: list[float]
    log_p_f_given_e: float | None = None
    log_p_e_given_f: float | None = None

    def __str__(self) -> str:
        return " ".join(f"{j}-{i}" for j, i in self.links)

    def _repr_svg_(self) -> str:
        return alignment_grid(self.source_tokens, self.target_tokens, self.links)

    def to_dict(self) -> dict[str, Any]:
        """What `align --format json` prints."""
        return dict(vars(self))


def symmetrize(
    forward: Collection[Link], reverse: Collection[Link], *, method: str = "grow-diag-final-and"
) -> list[Link]:
    """Combine the two directions' links of one sentence pair. Both are (source, target).

    Args:
        method: "intersection", "union", "grow-diag", "grow-diag-final" or "grow-diag-final-and".
    """
    combined = heuristics.symmetrize(
        Links.from_lists([forward]), Links.from_lists([reverse]), method
    )
    return next(combined.lists())


def aer(
    gold: Iterable[Collection[Link]],
    links: Iterable[Collection[Link]],
    *,
    possible: Iterable[Collection[Link]] | None = None,
    alpha: float = 0.5,
) -> LinkAccuracy:
    """Precision, recall, F and alignment error rate. Each argument has the links of each pair.

    Args:
        gold: the sure links.
        possible: further links that are allowed but not required.
        alpha: the weight of precision in F.
    """
    sure, proposed = Links.from_lists(gold), Links.from_lists(links)
    allowed = sure if possible is None else Links.from_lists(possible)
    for other in (proposed, allowed):
        if other.size != sure.size:
            raise InputError(
                f"There are sure links for {sure.size} sentence pairs, and others for "
                f"{other.size}. Give as many of each."
            )
    return accuracy(proposed, sure, sure.union(allowed), alpha)
