"""How far each model's E-step is from a bare gather and scatter over the same cells."""

import time

from benchmarks.harness import argument_parser
from noisychannel_core.text.corpus import read_pairs
from noisychannel_core.text.tokenizer import Tokenizer
from training.em import Expect, run_em
from training.ibm import IbmModels, Options
from training.lexicon import count_t, t_grids
from training.parameters import Tables
from training.reading import read_corpus
from training.sharded import ShardedCorpus
from training.shards import Shard


def gather_and_scatter(shard: Shard, parameters: Tables) -> Tables:
    return count_t(shard, t_grids(shard, parameters))


def cpu_seconds(shards: ShardedCorpus, parameters: Tables, expect: Expect) -> float:
    """The best of three passes, from the corpus's parameters to the corpus's counts."""
    times = []
    for _ in range(3):
        start = time.process_time()
        shards.total(shards.map(expect, parameters), "E-step")
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    folder = argument_parser(__doc__).parse_args().data / "hansards"
    tokenizer = Tokenizer(pretokenized=True)
    pairs = read_pairs(folder / "align.fr.gz", folder / "align.en.gz")
    corpus = read_corpus(pairs, (tokenizer, tokenizer))
    shards = ShardedCorpus.for_training(corpus, threads=1)
    ibm = IbmModels(corpus, shards.index, Options())
    steps = [ibm.model1(False), ibm.model2(False), ibm.model3(False)]
    start = [steps[0], steps[0], steps[1], ibm.model2(True), steps[2]]
    parameters, _ = run_em(shards, start, ibm.first_parameters())

    cells = int(((corpus.source.lengths + 1) * (corpus.target.lengths + 1)).sum())
    print(f"{cells:,} cells, {len(shards.index.targets):,} word pairs, one thread")
    passes = {"gather and scatter": gather_and_scatter} | {
        step.model: step.expect for step in steps
    }
    seconds = {name: cpu_seconds(shards, parameters, expect) for name, expect in passes.items()}
    for name, taken in seconds.items():
        ratio = taken / seconds["gather and scatter"]
        print(
            f"{name:18}  {taken:5.2f} s  {1e9 * taken / cells:5.1f} ns a cell  {ratio:4.2f} times"
        )


if __name__ == "__main__":
    main()
