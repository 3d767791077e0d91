"""What a user can say about a corpus that its files do not."""

from dataclasses import dataclass

from noisychannel_core.errors import InputError


@dataclass(frozen=True)
class CorpusFormat:
    encoding: str | None = None
    columns: tuple[int | str, int | str] | None = None  # source, target: from 1, or by name
    source_lang: str = "fr"
    target_lang: str = "en"

    def __post_init__(self) -> None:
        if self.columns is not None and (
            isinstance(self.columns, str) or len(self.columns) != 2 or len(set(self.columns)) != 2
        ):
            raise InputError(
                f"The columns are {self.columns!r}. Give two, the source's and then the target's."
            )

    @property
    def languages(self) -> tuple[str, str]:
        return self.source_lang, self.target_lang
