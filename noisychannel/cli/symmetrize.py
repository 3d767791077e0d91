from pathlib import Path

import click

from noisychannel.cli import options

HEURISTICS = ("intersection", "union", "grow-diag", "grow-diag-final", "grow-diag-final-and")


class Method(click.Choice[str]):
    """Also takes `intersect`, as fast_align and Moses spell it."""

    def normalize_choice(self, choice: object, ctx: click.Context | None) -> str:
        return "intersection" if choice == "intersect" else str(choice)


@click.command("symmetrize")
@click.argument("forward", type=options.PATH)
@click.argument("reverse", type=options.PATH)
@click.option(
    "--method",
    type=Method(HEURISTICS),
    default="grow-diag-final-and",
    show_default=True,
    help="Which links of the two directions to keep.",
)
@options.output
@options.encoding
@options.quiet
def command(
    forward: Path, reverse: Path, method: str, output: Path | None, encoding: str | None
) -> None:
    """Combine the links of two directions.

    Both files hold links written source-target, as fast_align and eflomal write them.
    """
    from noisychannel_core.errors import log
    from noisychannel_core.output import open_results
    from training.alignment.link_files import pharaoh_lines, read_links
    from training.alignment.symmetrize import symmetrize

    with open_results(output, inputs=[forward, reverse]) as results:
        one, other = (read_links(path, encoding).links for path in (forward, reverse))
        links = symmetrize(one, other, method)
        one, other = one.between(0, 1000), other.between(0, 1000)
        if one.in_common(other.swapped()) > 1.5 * one.in_common(other) + 10:
            log.warning(f"{reverse} seems to be written target-source. Swap its positions.")
        results.writelines(line + "\n" for line in pharaoh_lines(links))
