"""Training language models, in the public API."""

from collections.abc import Iterable, Iterator, Sequence

from lm.estimate import TrainingText, estimate_each
from lm.model import encode_blocks, new_vocabulary
from lm.smoothing import FITTED, SMOOTHERS, Smoothing
from noisychannel.language_model import LanguageModel
from noisychannel.lm_text import Text, in_blocks, lines_of, name_of, note_blank_lines, tokenized
from noisychannel_core import progress
from noisychannel_core.errors import InputError
from noisychannel_core.memory import Budget
from noisychannel_core.sentences import Sentences
from noisychannel_core.text.tokenizer import Tokenizer


def train_lm(
    text: Text,
    *,
    order: int = 3,
    smoothing: str = "kneser-ney",
    k: float | None = None,
    weights: Sequence[float] | None = None,
    dev: Text | None = None,
    lang: str = "en",
    pretokenized: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
) -> LanguageModel:
    """An n-gram model of a file with one sentence a line, or of an iterable of sentences.

    `smoothing` is one of:
    - "unsmoothed", "witten-bell", "katz" or "kneser-ney";
    - "add-k", which takes `k`;
    - "interpolated", which takes `weights`: highest order first, the uniform distribution last;
    - "interpolated-em" or "interpolated-buckets", which fit their weights to the text `dev`, or
      else to a tenth of `text` that they hold out for the purpose.

    The text streams, and the model must fit in `memory`: bytes, or a size such as "2G".
    """
    if dev is not None and smoothing not in FITTED:
        raise InputError(f"--dev is for --smoothing {' or '.join(FITTED)}, not {smoothing}.")
    tokenizer = Tokenizer(lang, pretokenized)
    training = _training_text(text, dev, tokenizer, encoding)._replace(budget=Budget(memory))
    (model,) = estimate_each(training, order, [Smoothing(smoothing, k, weights)], threads)
    return LanguageModel(smoothing, model, tokenizer)


def train_lms(
    text: Text,
    *,
    order: int = 3,
    dev: Text | None = None,
    lang: str = "en",
    pretokenized: bool = False,
    encoding: str | None = None,
    threads: int | None = None,
) -> list[LanguageModel]:
    """What `train_lm` gives for each smoother, named after it, from one pass over the text."""
    tokenizer = Tokenizer(lang, pretokenized)
    training = _training_text(text, dev, tokenizer, encoding)
    models = estimate_each(training, order, list(map(Smoothing, SMOOTHERS)), threads)
    return [LanguageModel(*named, tokenizer) for named in zip(SMOOTHERS, models, strict=True)]


def _training_text(
    text: Text, dev: Text | None, tokenizer: Tokenizer, encoding: str | None
) -> TrainingText:
    dev_sentences = [] if dev is None else list(tokenizer.tokenize_many(lines_of(dev, encoding)))
    if dev is not None and not any(dev_sentences):
        raise InputError(f"{name_of(dev)}, given as --dev, is empty. Give one sentence a line.")
    vocabulary = new_vocabulary()
    blocks = (tokenized(lines, tokenizer) for lines in in_blocks(lines_of(text, encoding)))
    encoded = _reported(encode_blocks(blocks, vocabulary), text)
    return TrainingText(encoded, vocabulary, dev_sentences, name_of(text))


def _reported(blocks: Iterable[Sentences], text: Text) -> Iterator[Sentences]:
    blank = 0
    with progress.task("Counting n-grams") as advance:
        for block in blocks:
            yield block
            blank += int((block.lengths == 0).sum())
            advance(block.size)
    note_blank_lines(blank, text)
