from pathlib import Path
from typing import Any

import click

from noisychannel.cli import options
from noisychannel.cli.console import print_table

_FERTILITIES_SHOWN = 5


@click.command("inspect")
@click.argument("words", metavar="[WORD]...", nargs=-1)
@options.model
@click.option("--verify", is_flag=True, help="Check every file of the model against its name.")
@options.svg("the training curve")
@options.output_format()
@options.quiet
def command(
    words: tuple[str, ...],
    model_path: Path | None,
    verify: bool,
    svg_path: Path | None,
    output_format: str,
) -> None:
    """Show a model's summary, or each WORD's translations and fertilities.

    With a phrase model, a WORD may be several words in quotes.
    """
    from noisychannel.cli.results import print_json
    from noisychannel.default_model import default_model_folder
    from noisychannel.model import load
    from noisychannel.pictures.results import training_curve
    from noisychannel_core import storage
    from noisychannel_core.errors import log
    from noisychannel_core.output import open_results

    if svg_path and words:
        raise click.UsageError("--svg draws the training curve, so it takes no WORD.")
    if verify:
        if model_path is None:
            load()
        storage.verify(model_path or default_model_folder())
        log.info("Every file of the model is sound.")
        if model_path and "casing" not in storage.load_parts(model_path):
            return  # an aligner, which has no summary
    model = load(model_path)
    entries = [model.look_up(word) for word in words]
    if svg_path:
        with open_results(svg_path, [model_path]) as picture:
            print(training_curve(model.summary()["curve"]), file=picture)
    elif output_format == "json":
        print_json(entries or model.summary())
    elif entries:
        for entry in entries:
            _print_entry(entry, model.source_lang, model.target_lang)
    else:
        _print_summary(model.summary())


def _print_summary(summary: dict[str, Any]) -> None:
    curve = summary.pop("curve")
    print_table(
        ["model", ""], [[name, _shown(value)] for name, value in summary.items()], text_columns=2
    )
    if curve:
        click.echo()
        columns = [name for name, value in curve[0].items() if value is not None]
        rows = [[str(n), *(_shown(point[c]) for c in columns)] for n, point in enumerate(curve, 1)]
        print_table(["iteration", *columns], rows, text_columns=0)


def _print_entry(entry: dict[str, Any], source_lang: str, target_lang: str) -> None:
    word = entry["word"]
    if not entry["source"] and not entry["target"]:
        print_table([word], [["The model does not know this word."]])
    for side, language, other in (
        ("source", source_lang, target_lang),
        ("target", target_lang, source_lang),
    ):
        if entry[side]:
            rows = [
                [row["word"] or "(NULL)", f"{row['t']:.4f}", f"{row['inverse']:.4f}"]
                for row in entry[side]["translations"]
            ]
            print_table([other, "t(f|e)", "p(e|f)"], rows, title=f"{word} ({language})")
            click.echo()
    if "fertility" in (entry["target"] or {}):
        fertility = entry["target"]["fertility"][:_FERTILITIES_SHOWN]
        columns = ["φ", *map(str, range(len(fertility)))]
        print_table(columns, [["n(φ|e)", *(f"{n:.3f}" for n in fertility)]])
        click.echo()


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {_shown(item)}" for name, item in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.5g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
