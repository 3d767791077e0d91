from pathlib import Path

import click

from noisychannel.cli import options


@click.command("lm")
@click.argument("text", type=options.PATH)
@options.output
@click.option("--order", type=int, default=3, show_default=True, help="The longest n-gram.")
@click.option("--lang", default="en", show_default=True, help="The language of the text.")
@options.pretokenized
@options.encoding
@options.threads
@options.quiet
def command(
    text: Path,
    output: Path | None,
    order: int,
    lang: str,
    pretokenized: bool,
    encoding: str | None,
    threads: int | None,
) -> None:
    """Estimate an n-gram language model, and write it as an ARPA file.

    TEXT has one sentence a line.
    """
    from lm.arpa import format_arpa
    from lm.estimate import SENTENCES_PER_BLOCK, estimate_from_blocks
    from lm.model import new_vocabulary
    from noisychannel_core.output import open_results
    from noisychannel_core.sentences import batched, encode_sentences
    from noisychannel_core.text.lines import read_lines
    from noisychannel_core.text.tokenizer import Tokenizer

    with open_results(output, inputs=[text]) as results:
        vocabulary = new_vocabulary()
        sentences = Tokenizer(lang, pretokenized).tokenize_many(read_lines(text, encoding))
        batches = batched(sentences, SENTENCES_PER_BLOCK)
        blocks = (encode_sentences(batch, vocabulary.add) for batch in batches)
        model = estimate_from_blocks(blocks, vocabulary, order, threads)
        results.buffer.writelines(format_arpa(model, threads))
