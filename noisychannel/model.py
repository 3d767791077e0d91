"""A translation model: a channel, a language model, and the text processing around them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from decoder.channel import SearchChannel
from decoder.decode import Settings
from lm.model import NgramModel
from noisychannel.batches import translate_all
from noisychannel.channels import AnyChannel, Kind, kind_in, kind_of
from noisychannel.explanation import Explanation, explain
from noisychannel.glossary import Glossary, Terms
from noisychannel.inspection import channel_summary, source_entry, target_entry
from noisychannel.language_model import LanguageModel, ngram_model_of, scorer_for
from noisychannel.pairs import reference_pairs, text_pairs
from noisychannel.phrase_inspection import phrase_summary, source_phrase, target_phrase
from noisychannel.scoring import PairScore, Scorer
from noisychannel.text_processing import KnownForms, TextProcessing
from noisychannel.translation import Translation
from noisychannel.translator import Translator
from noisychannel_core.cluster import Scheduler
from noisychannel_core.errors import InputError, ModelError
from noisychannel_core.storage import Part, load_parts, save_parts
from noisychannel_core.text.casing import Recaser
from noisychannel_core.text.corpus import CorpusFormat, Pair
from noisychannel_core.text.spelling import normalize
from noisychannel_core.text.streams import FilePath
from noisychannel_core.text.tokenizer import Tokenizer
from training.phrases.table import PhraseChannel

if TYPE_CHECKING:
    from noisychannel.evaluation import Evaluation


@dataclass(frozen=True)
class Components:
    """Everything that a model stores."""

    text: TextProcessing
    channel: AnyChannel
    lm: NgramModel
    training: dict[str, Any]  # how it was trained
    weights: dict[str, float] | None = None  # None until it is tuned

    def to_parts(self) -> dict[str, Part]:
        settings = {
            "source_lang": self.text.source.language,
            "target_lang": self.text.target.language,
            "pretokenized": self.text.source.pretokenized,
            "training": self.training,
            "weights": self.weights or {},
        }
        return {
            "model": Part(settings),
            kind_of(self.channel).part: self.channel.to_part(),
            "lm": self.lm.to_part(),
            "casing": self.text.recaser.to_part(),
        }

    @classmethod
    def from_parts(cls, parts: dict[str, Part], kind: Kind) -> "Components":
        model = parts["model"]
        source, target = (
            Tokenizer(model.setting(side, str), model.setting("pretokenized", bool))
            for side in ("source_lang", "target_lang")
        )
        weights = model.setting("weights", dict) or None
        if weights and not kind.searched.accepts(weights):
            raise model.damaged("its weights do not fit its channel")
        return cls(
            TextProcessing(source, target, Recaser.from_part(parts["casing"])),
            kind.stored.from_part(parts[kind.part]),
            NgramModel.from_part(parts["lm"]),
            model.setting("training", dict),
            weights,
        )


class Model:
    """Made by `train` or `load`. It never changes, so any number of threads may share it."""

    def __init__(self, components: Components) -> None:
        self._components = components
        self._kind = kind_of(components.channel)

    def __repr__(self) -> str:
        return f"<noisychannel.Model from {self.source_lang} to {self.target_lang}>"

    @property
    def source_lang(self) -> str:
        return self._components.text.source.language

    @property
    def target_lang(self) -> str:
        return self._components.text.target.language

    @property
    def pretokenized(self) -> bool:
        return self._components.text.source.pretokenized

    @property
    def weights(self) -> dict[str, float]:
        """The weight of each of `Translation.features` in `Translation.score`."""
        return dict(self._components.weights or self._kind.searched.default_weights)

    @property
    def lm(self) -> LanguageModel:
        """Its language model, P(e)."""
        return LanguageModel("the model's", self._components.lm, self._components.text.target)

    def with_lm(self, lm: LanguageModel) -> "Model":
        """The same channel and weights, with another language model."""
        ngrams = ngram_model_of(lm, "drive the search")
        matched = ngrams if self.pretokenized else ngrams.lower_cased()
        return Model(replace(self._components, lm=matched))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model's folder. A model that is there stays whole until the new one is."""
        save_parts(Path(path), self._components.to_parts())

    def translate(
        self,
        text: str,
        *,
        search: str = "beam",
        beam: int | None = None,
        n_best: int = 1,
        glossary: Terms | None = None,
        rescore: LanguageModel | None = None,
    ) -> Translation:
        """Translate a sentence, or a paragraph one sentence at a time.

        Args:
            search: "beam", "greedy" (Model 3 only) or, for short sentences, "exact".
            beam: the hypotheses kept in each stack. Wider is slower, and errs less.
            n_best: how many distinct translations to find. The others are in `alternatives`.
            glossary: terms and the translations that they must get, as a mapping or a file.
            rescore: a language model, such as a KenLM binary, that chooses among the 100 best.
        """
        return self._translator(search, beam, n_best, glossary, rescore).translate(text)

    def translate_many(
        self,
        lines: Iterable[str],
        *,
        threads: int | None = None,
        scheduler: Scheduler | None = None,
        **options: Any,
    ) -> Iterator[Translation]:
        """`translate` each line, with the same options: lazily, in order, on all cores.

        With `scheduler`, an address or a `distributed.Client`, a Dask cluster does the work.
        """
        if isinstance(lines, str):
            raise InputError("translate_many takes lines, not one string. Use translate for that.")
        return translate_all(self._translator(**options), lines, threads, scheduler)

    def explain(self, text: str, **options: Any) -> list[Explanation]:
        """`translate`, and say for each sentence why its translation won."""
        return explain(self._translator(**options), text)

    def score(self, source: str, target: str) -> PairScore:
        """What the model makes of `target` as a translation of `source`."""
        return next(self.score_many([(source, target)], threads=1))

    def score_many(
        self,
        source: Iterable[Pair] | FilePath,
        target: FilePath | None = None,
        *,
        columns: tuple[int | str, int | str] | None = None,
        encoding: str | None = None,
        threads: int | None = None,
    ) -> Iterator[PairScore]:
        """`score` each pair: lazily, in order, on all cores. They are given as to `train`."""
        scorer = Scorer(self._components.text, self._known_forms, self._search_channel)
        return scorer.scores(text_pairs(source, target, self._format(columns, encoding)), threads)

    def evaluate(
        self,
        source: Iterable[Pair] | FilePath,
        reference: FilePath | None = None,
        *,
        columns: tuple[int | str, int | str] | None = None,
        encoding: str | None = None,
        threads: int | None = None,
        **options: Any,
    ) -> "Evaluation":
        """Translate a test set, given as to `train`, with the options of `translate`."""
        from noisychannel.evaluation import evaluate  # sacreBLEU is slow to import

        pairs = reference_pairs(source, reference, self._format(columns, encoding))
        return evaluate(self, pairs, threads, encoding=encoding, **options)

    def tune(
        self,
        source: Iterable[Pair] | FilePath,
        reference: FilePath | None = None,
        *,
        beam: int | None = None,
        seed: int = 0,
        columns: tuple[int | str, int | str] | None = None,
        encoding: str | None = None,
        threads: int | None = None,
    ) -> "Model":
        """A model whose weights are fitted for BLEU on a dev set, given as to `train`.

        It never does worse on that set than this one, which stays as it is.
        """
        from noisychannel.tuning import tune  # sacreBLEU is slow to import

        dev = reference_pairs(source, reference, self._format(columns, encoding))
        return tune(self, dev, seed, beam, threads).model

    def untuned(self) -> "Model":
        """The model as it was before any tuning. For Model 3, that is the pure P(e)·P(f|e)."""
        return self._with_weights(None)

    def summary(self) -> dict[str, Any]:
        """What `inspect --format json` prints: languages, sizes, weights and the training curve."""
        components, channel = self._components, self._components.channel
        return {
            "channel": self._kind.name,
            "source_lang": self.source_lang,
            "target_lang": self.target_lang,
            "pretokenized": self.pretokenized,
            **components.training,
            "lm_order": components.lm.order,
            "tuned": components.weights is not None,
            "weights": self.weights,
            **(
                phrase_summary(channel)
                if isinstance(channel, PhraseChannel)
                else channel_summary(channel)
            ),
        }

    def look_up(self, word: str, *, top: int = 10) -> dict[str, Any]:
        """A word's `top` translations, as a "source" and as a "target" word, or None.

        Each has t(f|e) as "t" and p(e|f) as "inverse". A target word has n(φ|e) as "fertility".
        A phrase model also takes several words, and gives each pair's "count" in the corpus.
        """
        channel, text = self._components.channel, self._components.text
        if isinstance(channel, PhraseChannel):
            return {
                "word": word,
                "source": source_phrase(channel, text.source.tokenize(word), top),
                "target": target_phrase(channel, text.target.tokenize(word), top),
            }
        token = word if self.pretokenized else normalize(word)
        return {
            "word": word,
            "source": source_entry(channel, token, top),
            "target": target_entry(channel, token, top),
        }

    def export(self, path: str | PathLike[str], *, format: str) -> None:
        """Write the model's tables for another tool.

        Args:
            format: "dictionary" or "arpa", which are one file each. Or "lex", "giza" (Model 3
                only) or "moses" (phrases only), which fill a folder.
        """
        from noisychannel.export.files import export

        export(self._components.channel, self._components.lm, self.weights, format, Path(path))

    def _with_weights(self, weights: dict[str, float] | None) -> "Model":
        return Model(replace(self._components, weights=weights))

    def _format(
        self, columns: tuple[int | str, int | str] | None, encoding: str | None
    ) -> CorpusFormat:
        return CorpusFormat(encoding, columns, self.source_lang, self.target_lang)

    def _translator(
        self,
        search: str = "beam",
        beam: int | None = None,
        n_best: int = 1,
        glossary: Terms | None = None,
        rescore: LanguageModel | None = None,
        encoding: str | None = None,
    ) -> Translator:
        text, settings = self._components.text, Settings(search, beam, n_best)
        settings.check()
        self._kind.check_search(settings.search)
        return Translator(
            text,
            self._known_forms,
            self._search_channel,
            settings,
            None if glossary is None else Glossary(glossary, text, encoding),
            None if rescore is None else scorer_for(rescore, text.target),
        )

    @cached_property
    def _search_channel(self) -> SearchChannel:
        components = self._components
        return self._kind.searched(components.channel, components.lm, components.weights)

    @cached_property
    def _known_forms(self) -> KnownForms:
        return KnownForms(self._search_channel.source_vocabulary)


def load(path: str | PathLike[str] | None = None) -> Model:
    """Open a model's folder. With no path, the default model, trained once from the samples."""
    if path is None:
        from noisychannel.default_model import default_model  # which trains, and so imports this

        return default_model()
    parts = load_parts(Path(path))
    kind = kind_in(parts)
    if not (kind and parts.keys() >= {"model", "lm", "casing"}):
        raise ModelError(
            f"{path} is not a translation model. Give a folder that `noisychannel train` wrote."
        )
    return Model(Components.from_parts(parts, kind))
