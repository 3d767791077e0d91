from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from noisychannel.cli import options
from noisychannel.cli.console import printable
from noisychannel.cli.input_lines import line_batches
from noisychannel.cli.results import as_json, ranked_lines

if TYPE_CHECKING:
    from noisychannel.translation import Translation
    from noisychannel.translator import Translator

NumberedLines = list[tuple[int, str]]


@click.command("translate")
@click.argument("text", nargs=-1)
@options.model
@options.untuned
@click.option(
    "--lm",
    "lm_path",
    type=options.PATH,
    metavar="FILE",
    help="Another language model. An ARPA file drives the search; a KenLM binary rescores it.",
)
@options.input_file
@options.output
@options.search
@options.beam
@options.n_best
@options.glossary
@click.option("--explain", is_flag=True, help="Show every term of the score, and what it beat.")
@options.output_format("moses")
@options.encoding
@options.threads
@options.scheduler
@options.quiet
def command(
    text: tuple[str, ...],
    input_file: Path | None,
    output: Path | None,
    explain: bool,
    output_format: str,
    encoding: str | None,
    threads: int | None,
    scheduler: str | None,
    **settings: Any,
) -> None:
    """Translate TEXT, a file, or standard input.

    Each TEXT, and each line of input, gives one line of output as soon as it arrives. On a terminal
    with no input, it asks for sentences.
    """
    from noisychannel.batches import batch_translation, forking_translation
    from noisychannel_core.output import open_results

    if explain and output_format == "moses":
        raise click.UsageError("Moses' format has no place for --explain. Use text or json.")
    if explain and scheduler:
        raise click.UsageError("--explain works on this machine only. Leave out --scheduler.")
    batches = line_batches(text, input_file, encoding)
    inputs = [
        input_file or Path("-"),
        *(settings[name] for name in ("model_path", "lm_path", "glossary")),
    ]
    with ExitStack() as stack:
        results = stack.enter_context(open_results(output, inputs))
        translator = _translator(encoding=encoding, **settings)
        translate = stack.enter_context(
            batch_translation(translator, threads, scheduler)
            if scheduler
            else forking_translation(translator, threads)
        )
        alone = results.isatty() or (len(text) == 1 and text != ("-",))
        done = 0
        for batch in batches:
            lines = list(enumerate(batch, start=done + 1))
            if explain:
                results.writelines(_explained(translator, lines, output_format))
            else:
                for number, found in enumerate(translate(lines), done):
                    results.write(_formatted(found, output_format, number, alone))
            results.flush()
            done += len(lines)


def _translator(
    model_path: Path | None,
    untuned: bool,
    lm_path: Path | None,
    glossary: Path | None,
    encoding: str | None,
    **search: Any,
) -> "Translator":
    from decoder.decode import Settings
    from lm.kenlm_model import is_kenlm_binary
    from noisychannel.language_model import load_lm

    Settings(**search).check()  # before the default model may have to be trained
    model = options.chosen_model(model_path, untuned)
    settings = {"glossary": glossary, "encoding": encoding, **search}
    if lm_path is None:
        return model._translator(**settings)
    lm = load_lm(
        lm_path, lang=model.target_lang, pretokenized=model.pretokenized, encoding=encoding
    )
    if is_kenlm_binary(lm_path):
        return model._translator(rescore=lm, **settings)
    return model.with_lm(lm)._translator(**settings)


def _formatted(translation: "Translation", output_format: str, number: int, alone: bool) -> str:
    ranked = [translation, *translation.alternatives]
    if output_format == "json":
        return as_json(translation.to_dict()) + "\n"
    if output_format == "moses":
        return "".join(_moses_line(candidate, number) for candidate in ranked)
    return ranked_lines([(candidate.text, candidate.score) for candidate in ranked], alone)


def _moses_line(translation: "Translation", number: int) -> str:
    features = " ".join(f"{name}= {value:.6g}" for name, value in translation.features.items())
    text = translation.text.replace("|", "&#124;")
    return f"{number} ||| {text} ||| {features} ||| {translation.score:.6g}\n"


def _explained(translator: "Translator", lines: NumberedLines, output_format: str) -> Iterator[str]:
    from noisychannel.explanation import explain
    from noisychannel.translation import concatenated

    for number, line in lines:
        sentences = explain(translator, line, f"Line {number}")
        if output_format == "json":
            whole = concatenated([sentence.translation for sentence in sentences]).to_dict()
            yield as_json({**whole, "explanations": [each.to_dict() for each in sentences]}) + "\n"
        else:
            yield "".join(f"{printable(str(sentence))}\n\n" for sentence in sentences) or "\n"
