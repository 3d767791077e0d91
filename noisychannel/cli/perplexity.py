from collections.abc import Sequence
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from noisychannel.cli import lm_options, options
from noisychannel_core.errors import InputError, log

if TYPE_CHECKING:
    from noisychannel import LanguageModel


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
@options.svg("the ranking")
@options.output_format()
@options.threads
@options.quiet
def command(
    text: Path | None, show: str | None, svg_path: Path | None, output_format: str, **settings: Any
) -> None:
    """Rank language models by their perplexity on TEXT.

    Each LM is an ARPA file, a KenLM binary or a model folder. With no LM and no --train, the
    smoothers compete on the samples.
    """
    from noisychannel.cli.perplexity_report import Report
    from noisychannel.language_model import compare_lms
    from noisychannel.pictures.results import perplexity_ranking
    from noisychannel_core.output import open_results
    from noisychannel_core.text.lines import read_lines

    if svg_path and show:
        raise click.UsageError("--svg draws the ranking alone. Leave --show out.")
    if not settings["lm_paths"] and not settings["corpus"]:
        log.info("Training on the English samples. For other models, give LM files or --train.")
        settings["corpus"] = _sample("train.en")
    text = text or _sample("test.en")
    lines = read_lines(text, settings["encoding"])
    if not (first := list(islice(lines, 1))):  # before any model is loaded or trained
        raise InputError(f"{text} is empty. Give one sentence a line.")
    sentences = [*first, *lines] if show else []
    inputs = [text, settings["corpus"], settings["dev"], *settings["lm_paths"]]
    with open_results(svg_path, inputs) as output:
        models = _models(**settings)
        results = compare_lms(sentences or chain(first, lines), models, threads=settings["threads"])
        report = Report(models, results, sentences, show)
        if svg_path:
            print(perplexity_ranking(results), file=output)
        elif output_format == "json":
            report.print_as_json()
        else:
            report.print_as_text()


def _sample(name: str) -> Path:
    from noisychannel.default_model import samples_folder

    return samples_folder() / name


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
