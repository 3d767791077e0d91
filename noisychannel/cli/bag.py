import random
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from noisychannel.cli import lm_options, options
from noisychannel.cli.console import print_table
from noisychannel.cli.input_lines import line_batches
from noisychannel.cli.results import as_json, print_json, ranked_lines

if TYPE_CHECKING:
    from noisychannel.bags import BagOrderer, BagResults, Ordering

_DEMO_SENTENCES, _DEMO_TOKENS = 5, 9
_LENGTHS_A_ROW = 5


@click.command("bag")
@click.argument("words", metavar="[WORD]...", nargs=-1)
@lm_options.lm
@options.input_file
@click.option(
    "--evaluate",
    type=options.PATH,
    metavar="TEXT",
    help="Count how many of its sentences come back.",
)
@options.output
@options.beam
@options.n_best
@click.option("--seed", type=int, help="Chooses the demo's sentences.  [default: at random]")
@lm_options.text_format
@options.threads
@options.output_format()
@options.quiet
def command(
    words: tuple[str, ...], lm_path: Path | None, evaluate: Path | None, **given: Any
) -> None:
    """Put words in their likeliest order.

    The search is exact for up to 14 words, and uses a beam beyond that. With no words and no file,
    it scrambles some sample sentences and puts them back.
    """
    from noisychannel.bags import BagOrderer, evaluate_bags
    from noisychannel_core.output import open_results

    file, encoding, threads = given["input_file"], given["encoding"], given["threads"]
    as_text = given["output_format"] == "text"
    if sum(map(bool, [words, file, evaluate])) > 1:
        raise click.UsageError("Give words, -i FILE or --evaluate TEXT: only one of them.")
    lm = lm_options.chosen_lm(
        lm_path, lang=given["lang"], pretokenized=given["pretokenized"], encoding=encoding
    )
    if evaluate:
        results = evaluate_bags(
            evaluate, lm, beam=given["beam"], encoding=encoding, threads=threads
        )
        return _print_results(results, as_text)

    orderer = BagOrderer(lm, given["beam"], given["n_best"])
    with open_results(given["output"], inputs=[file, lm_path]) as output:
        if not words and not file:
            return output.writelines(_demo(orderer, random.Random(given["seed"]), as_text))
        done, searches = 0, Counter[str]()
        for lines in line_batches([" ".join(words)] if words else [], file, encoding):
            for ordering in orderer.order_numbered(enumerate(lines, done + 1), threads):
                output.write(_formatted(ordering, as_text, alone=bool(words)))
                done += 1
                searches[ordering.search] += 1
            output.flush()
    _note_searches(searches)


def _formatted(ordering: "Ordering", as_text: bool, alone: bool) -> str:
    if not as_text:
        return as_json(asdict(ordering)) + "\n"
    return ranked_lines(
        [(each.text, each.log_p) for each in (ordering, *ordering.alternatives)], alone
    )


def _note_searches(searches: Counter[str]) -> None:
    from noisychannel_core.errors import log

    several = searches.total() > 1
    counts = (f"{search} ({count:,})" if several else search for search, count in searches.items())
    log.info(f"Search: {', '.join(counts) or 'none'}.")


def _demo(orderer: "BagOrderer", chance: random.Random, as_text: bool) -> list[str]:
    from noisychannel.default_model import samples_folder
    from noisychannel_core.text.lines import read_lines
    from noisychannel_core.text.tokenizer import Tokenizer

    tokenizer, shown = Tokenizer("en"), []
    lines = read_lines(samples_folder() / "test.en")
    short = [line for line in lines if len(tokenizer.tokenize(line)) <= _DEMO_TOKENS]
    for original in chance.sample(short, _DEMO_SENTENCES):
        words = tokenizer.tokenize(original)
        bag = " ".join(chance.sample(words, len(words)))
        answer = orderer.order(bag)
        outcome = orderer.outcome(original, answer).replace("_errors", " error")
        case = {"bag": bag, "answer": answer.text, "original": original, "outcome": outcome}
        rows = (
            [f"{name:9}{value}\n" for name, value in case.items()] if as_text else [as_json(case)]
        )
        shown += [*rows, "\n"]
    return shown


def _print_results(by_length: dict[int, "BagResults"], as_text: bool) -> None:
    rows: dict[str, Counter[str]] = {}
    total = Counter[str]()
    for length, results in by_length.items():
        last = -(-length // _LENGTHS_A_ROW) * _LENGTHS_A_ROW
        rows.setdefault(f"{last - _LENGTHS_A_ROW + 1}-{last}", Counter()).update(asdict(results))
        total.update(asdict(results))
    if not as_text:
        lengths = [{"length": length, **asdict(results)} for length, results in by_length.items()]
        return print_json({**total, "by_length": lengths})
    cells = [
        [
            name,
            *(f"{count:,}" for count in row.values()),
            f"{row['recovered'] / row['sentences']:.1%}",
        ]
        for name, row in (rows | {"all": total}).items()
    ]
    print_table(["tokens", *(name.replace("_", " ") for name in total), "share recovered"], cells)
