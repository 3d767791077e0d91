from pathlib import Path

import click

from noisychannel.cli import options


@click.command("tokenize")
@click.argument("file", type=options.PATH, default="-")
@click.option("--lang", default="fr", show_default=True, help="The language of the text.")
@options.output
@options.encoding
@options.quiet
def command(file: Path, lang: str, output: Path | None, encoding: str | None) -> None:
    """Print the tokens that models see and links count.

    Each line of FILE, or of standard input, gives one line of tokens in lower case.
    """
    from noisychannel_core.output import open_results
    from noisychannel_core.text.lines import read_line_batches
    from noisychannel_core.text.tokenizer import Tokenizer

    tokenizer = Tokenizer(lang)
    with open_results(output, inputs=[file]) as results:
        for lines in read_line_batches(file, encoding):
            results.writelines(" ".join(tokens) + "\n" for tokens in tokenizer.tokenize_many(lines))
            results.flush()
