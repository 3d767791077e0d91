"""The two kinds of channel that a model can have: how each is stored, and how it is searched."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from decoder.decode import SEARCHES
from decoder.model3 import Model3
from decoder.phrases import Phrases
from noisychannel_core.errors import InputError
from noisychannel_core.storage import Part
from training.channel import Channel
from training.phrases.table import PhraseChannel

AnyChannel: TypeAlias = Channel | PhraseChannel


class Kind(NamedTuple):
    name: str  # as `--channel` has it
    part: str  # of the model's folder
    stored: type[AnyChannel]
    searched: Any  # its `SearchChannel`, made from a stored channel, an LM and weights
    searches: tuple[str, ...]

    def check_search(self, search: str) -> None:
        if search not in self.searches:
            raise InputError(
                f"The {search} search changes one word at a time, and has no meaning for the "
                f"{self.name} channel. Choose {' or '.join(self.searches)}."
            )


MODEL3 = Kind("model3", "channel", Channel, Model3, SEARCHES)
PHRASE = Kind("phrase", "phrases", PhraseChannel, Phrases, ("beam", "exact"))
KINDS = MODEL3, PHRASE


def kind_of(channel: AnyChannel) -> Kind:
    return next(kind for kind in KINDS if isinstance(channel, kind.stored))


def kind_in(parts: Mapping[str, Part]) -> Kind | None:
    return next((kind for kind in KINDS if kind.part in parts), None)
