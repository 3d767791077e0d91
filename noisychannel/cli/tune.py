from pathlib import Path
from typing import Any

import click

from noisychannel.cli import options


@click.command("tune")
@click.argument("source", type=options.PATH)
@click.argument("reference", type=options.PATH, required=False)
@options.model
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    metavar="MODEL",
    help="Write the tuned model here.  [default: in place]",
)
@options.beam
@click.option("--seed", default=0, show_default=True, help="Of the optimiser's random choices.")
@options.columns
@options.encoding
@options.threads
@options.output_format()
@options.quiet
def command(
    source: Path, reference: Path | None, model_path: Path | None, output: Path | None, **given: Any
) -> None:
    """Fit a model's weights for BLEU on a dev set.

    SOURCE and REFERENCE hold sentences that were not in the training data, and their translations.
    Or SOURCE alone holds the pairs. Weights that do no better than the model's own are not stored.
    """
    from noisychannel.cli.results import print_json
    from noisychannel.model import load
    from noisychannel.pairs import reference_pairs
    from noisychannel.tuning import tune
    from noisychannel_core.errors import InputError, log
    from noisychannel_core.storage import check_destination

    destination = output or model_path
    if destination is None:
        raise InputError("Give the model to tune with -m, or -o for a tuned copy of the default.")
    model = load(model_path)
    check_destination(destination)
    dev = reference_pairs(source, reference, model._format(given["columns"], given["encoding"]))
    tuned, before, after = tune(model, dev, given["seed"], given["beam"], given["threads"])
    if output or tuned is not model:
        tuned.save(destination)
        log.info(f"Saved the model in {destination}.")
    if given["output_format"] == "json":
        print_json({"bleu_before": before, "bleu_after": after, "weights": tuned.weights})
