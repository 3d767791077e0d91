from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from noisychannel.cli import lm_options, options
from noisychannel.cli.console import print_table, printable
from noisychannel.cli.results import print_json
from noisychannel_core.errors import log

if TYPE_CHECKING:
    from noisychannel import LanguageModel, Perplexity


@click.command("perplexity")
@click.argument("text", type=options.PATH, required=False)
@click.argument("lm_paths", type=options.PATH, nargs=-1, metavar="[LM]...")
@click.option(
    "--train",
    "corpus",
    type=options.PATH,
    metavar="CORPUS",
    help="Also compare a model of this text under each smoother.",
)
@lm_options.order
@lm_options.dev
@click.option(
    "--show",
    type=click.Choice(["sentences", "words"]),
    help="Also give the surprisal of each, in bits.",
)
@lm_options.text_format
@options.output_format()
@options.threads
@options.quiet
def command(text: Path | None, show: str | None, output_format: str, **settings: Any) -> None:
    """Rank language models by their perplexity on TEXT.

    Each LM is an ARPA file, a KenLM binary or a model folder. With no LM and no --train, the
    smoothers compete on the samples.
    """
    from itertools import chain, islice

    from noisychannel.default_model import samples_folder
    from noisychannel.language_model import compare_lms
    from noisychannel_core.errors import InputError
    from noisychannel_core.text.lines import read_lines

    if not settings["lm_paths"] and not settings["corpus"]:
        log.info("Training on the English samples. For other models, give LM files or --train.")
        settings["corpus"] = samples_folder() / "train.en"
    text = text or samples_folder() / "test.en"
    lines = read_lines(text, settings["encoding"])
    if not (first := list(islice(lines, 1))):  # before any model is loaded or trained
        raise InputError(f"{text} is empty. Give one sentence a line.")
    sentences = [*first, *lines] if show else []
    models = _models(**settings)
    results = compare_lms(sentences or chain(first, lines), models, threads=settings["threads"])
    if output_format == "json":
        print_json(
            [
                asdict(result) | ({"sentences": _details(model, sentences, show)} if show else {})
                for model, result in zip(models, results, strict=True)
            ]
        )
        return
    if show:
        _print_details(models, sentences, show)
    _print_ranking(results)


def _models(
    lm_paths: Sequence[Path],
    corpus: Path | None,
    order: int,
    dev: Path | None,
    threads: int | None,
    **text_format: Any,
) -> list["LanguageModel"]:
    from noisychannel import load_lm, train_lms

    source_of = click.get_current_context().get_parameter_source
    if not corpus and (dev or source_of("order") != ParameterSource.DEFAULT):
        raise click.UsageError("--order and --dev are for --train; an LM file has its own.")
    models = [load_lm(path, **text_format) for path in lm_paths]
    if corpus:
        models += train_lms(corpus, order=order, dev=dev, threads=threads, **text_format)
    return models


def _print_ranking(results: Sequence["Perplexity"]) -> None:
    ranked = sorted(results, key=lambda result: result.perplexity)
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
        "tokens": [f"{r.tokens:,}" for r in ranked],
        "n-grams": [f"{r.ngrams:,}" for r in ranked],
    }
    print_table(list(columns), zip(*columns.values(), strict=True))
    for r in ranked:
        if r.zeros:
            cause = f'the first is "{r.zero_ngram}" on line {r.zero_line}'
            click.echo(printable(f"{r.model} gives probability 0 to {r.zeros:,} n-grams; {cause}."))


def _details(model: "LanguageModel", sentences: Sequence[str], show: str) -> list[dict[str, Any]]:
    from lm.perplexity import bits

    details: list[dict[str, Any]] = [
        {"text": sentence, "log_p": log_p, "surprisal": bits(log_p)}
        for sentence, log_p in zip(sentences, model.score_many(sentences), strict=True)
    ]
    if show == "words":
        for sentence, detail in zip(sentences, details, strict=True):
            words = model.score_words(sentence)
            detail["words"] = [asdict(word) | {"surprisal": word.surprisal} for word in words]
    return details


def _print_details(models: Sequence["LanguageModel"], sentences: Sequence[str], show: str) -> None:
    """Tab-separated, with a column for each model: there may be millions of rows."""
    from lm.perplexity import bits
    from noisychannel_core.output import open_results, spreadsheet_cell

    with open_results(None) as results:

        def row(line: object, label: str, cells: Sequence[str]) -> None:
            label = spreadsheet_cell(printable(label.replace("\t", " ")))
            print(line, *cells, label, sep="\t", file=results)

        row("line", show[:-1], [spreadsheet_cell(printable(model.name)) for model in models])
        if show == "sentences":
            scores = zip(sentences, *(model.score_many(sentences) for model in models), strict=True)
            for line, (sentence, *log_ps) in enumerate(scores, start=1):
                row(line, sentence, [f"{bits(log_p):.2f}" for log_p in log_ps])
        else:
            for line, sentence in enumerate(sentences, start=1):
                for words in zip(*(model.score_words(sentence) for model in models), strict=False):
                    cells = [f"{word.surprisal:.2f}{'' if word.known else '?'}" for word in words]
                    row(line, words[0].word, cells)
        print(file=results)
