"""Model 3 on Multi30k and on the samples: BLEU, speed, and the time to a first translation."""

import json
import os

from benchmarks.harness import (
    ROOT,
    argument_parser,
    bleu,
    lines_of,
    measure,
    noisychannel,
    report,
    scratch_folder,
    sides,
)


def main() -> None:
    data = argument_parser(__doc__).parse_args().data / "multi30k"
    with scratch_folder() as folder:
        os.environ["XDG_CACHE_HOME"] = str(folder)
        sentence = noisychannel("translate", "La maison est petite.")
        runs = {"first translate": measure(sentence)}
        runs["later translate, median"] = sorted(measure(sentence) for _ in range(5))[2]
        runs["--help"] = measure(noisychannel("--help"))

        run = measure(noisychannel("translate", "--format", "json"), ROOT / "samples/test.fr")
        results = [json.loads(line) for line in run.output.splitlines()]
        score = bleu(
            [result["translation"] for result in results], lines_of(ROOT / "samples/test.en"), False
        )
        unknown, words = (
            sum(len(result[key]) for result in results)
            for key in ("unknown_words", "source_tokens")
        )
        print(f"samples: BLEU {score:.1f}, {unknown / words:.1%} of the words unknown")

        for name, kind, options in ("tokenized", ".tok", ["--pretokenized"]), ("raw", "", []):
            corpus = sides(data / f"train{kind}", folder)
            measure(noisychannel("train", *corpus, *options, "-o", folder / name))
            run = measure(noisychannel("translate", "-m", folder / name), data / f"test{kind}.fr")
            runs[f"Multi30k test, {name}"] = run
            output = run.output.splitlines()
            score = bleu(output, lines_of(data / f"test{kind}.en"), bool(kind))
            print(f"{name}: BLEU {score:.1f}, {len(output) / run.seconds:.0f} sentences a second")
        report(runs)


if __name__ == "__main__":
    main()
