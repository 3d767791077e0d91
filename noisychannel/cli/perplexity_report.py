"""What `perplexity` prints."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from lm.perplexity import Perplexity, bits
from noisychannel.cli.console import print_table, printable
from noisychannel.cli.results import print_json
from noisychannel.language_model import LanguageModel
from noisychannel_core.errors import InputError
from noisychannel_core.output import open_results, spreadsheet_cell


@dataclass(frozen=True)
class Report:
    models: Sequence[LanguageModel]
    results: Sequence[Perplexity]  # one for each model
    sentences: Sequence[str]  # the text, if `show` asks for it
    show: str | None  # "sentences" or "words"

    def print_as_json(self) -> None:
        print_json(
            [
                asdict(result) | ({"sentences": list(self._details(model))} if self.show else {})
                for model, result in zip(self.models, self.results, strict=True)
            ]
        )

    def print_as_text(self) -> None:
        if self.show == "words" and self.results[0].perplexity_shared is None:
            raise InputError("The models' words do not line up. Use --format json.")
        with open_results(None) as output:
            if self.show:  # tab-separated, since there may be millions of rows
                header = ["line", *(model.name for model in self.models), self.show[:-1]]
                rows = self._word_rows() if self.show == "words" else self._sentence_rows()
                output.write(_tab_separated(header))
                output.writelines(map(_tab_separated, rows))
                output.write("\n")
            ranked = sorted(self.results, key=lambda result: result.perplexity)
            _print_ranking(ranked)
            output.writelines(_about_zeros(result) for result in ranked if result.zeros)

    def _details(self, model: LanguageModel) -> Iterator[dict[str, Any]]:
        for sentence, log_p in zip(self.sentences, model.score_many(self.sentences), strict=True):
            details = {"text": sentence, "log_p": log_p, "surprisal": bits(log_p)}
            if self.show == "words":
                words = model.score_words(sentence)
                details["words"] = [asdict(word) | {"surprisal": word.surprisal} for word in words]
            yield details

    def _sentence_rows(self) -> Iterator[list[str]]:
        columns = (model.score_many(self.sentences) for model in self.models)
        for line, (sentence, *log_ps) in enumerate(zip(self.sentences, *columns, strict=True), 1):
            yield [str(line), *(f"{bits(log_p):.2f}" for log_p in log_ps), sentence]

    def _word_rows(self) -> Iterator[list[str]]:
        for line, sentence in enumerate(self.sentences, start=1):
            for words in zip(*(model.score_words(sentence) for model in self.models), strict=True):
                cells = (f"{word.surprisal:.2f}{'' if word.known else '?'}" for word in words)
                yield [str(line), *cells, words[0].word]


def _tab_separated(cells: Sequence[str]) -> str:
    return "\t".join(spreadsheet_cell(printable(cell.replace("\t", " "))) for cell in cells) + "\n"


def _print_ranking(ranked: Sequence[Perplexity]) -> None:
    columns = {
        "model": [r.model for r in ranked],
        "perplexity": [f"{r.perplexity:,.3f}" for r in ranked],
        "without unknown": [f"{r.perplexity_without_oov:,.3f}" for r in ranked],
    }
    if any(r.perplexity_shared not in (None, r.perplexity_without_oov) for r in ranked):
        columns["shared words"] = [f"{r.perplexity_shared:,.3f}" for r in ranked]
    columns |= {
        "bits/word": [f"{r.bits_per_word:.3f}" for r in ranked],
        "unknown": [f"{r.oov:,}" for r in ranked],
        "n-grams": [f"{r.ngrams:,}" for r in ranked],
    }
    print_table(list(columns), zip(*columns.values(), strict=True))


def _about_zeros(result: Perplexity) -> str:
    return printable(
        f"{result.model} gives probability 0 to {result.zeros:,} of {result.tokens:,} tokens, "
        f'first at "{result.zero_ngram}" on line {result.zero_line}.\n'
    )
