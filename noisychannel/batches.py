"""Translating many lines, on threads, in forked processes or on a cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain

from lm.kenlm_model import KenlmModel
from noisychannel.translation import Translation
from noisychannel.translator import LINES_A_TASK, Translator
from noisychannel_core.cluster import Cluster, Remote, Scheduler, connected
from noisychannel_core.errors import InputError
from noisychannel_core.sentences import batched
from noisychannel_core.threads import thread_count

NumberedLines = Iterable[tuple[int, str]]

_LINES_A_REMOTE_TASK = 64
_WORTH_FORKING = 256  # lines at hand


@contextmanager
def batch_translation(
    translator: Translator, threads: int | None, scheduler: Scheduler | None
) -> Iterator[Callable[[NumberedLines], Iterator[Translation]]]:
    """A function that translates lines in order. A cluster is sent the model once."""
    if scheduler is not None and isinstance(translator.rescorer, KenlmModel):
        raise InputError("A KenLM binary cannot be sent to a cluster. Give its ARPA file.")
    with connected(scheduler) as cluster:
        if cluster:
            yield partial(_on_cluster, cluster, cluster.keep(translator))
        else:
            yield partial(translator.translate_numbered, threads=threads)


@contextmanager
def forking_translation(
    translator: Translator, threads: int | None
) -> Iterator[Callable[[NumberedLines], Iterator[Translation]]]:
    """Like `batch_translation`, but many lines go to processes: half of a fast search is Python."""
    from noisychannel_core.processes import forked

    with forked(partial(_translate, translator), thread_count(threads)) as in_processes:

        def translate(numbered: NumberedLines) -> Iterator[Translation]:
            lines = list(numbered)
            if not in_processes or len(lines) < _WORTH_FORKING:
                yield from translator.translate_numbered(lines, threads)
                return
            yield from _translate(translator, lines[:2])  # so that the workers inherit the kernels
            yield from chain.from_iterable(in_processes(batched(lines[2:], LINES_A_TASK)))

        yield translate


def translate_all(
    translator: Translator, lines: Iterable[str], threads: int | None, scheduler: Scheduler | None
) -> Iterator[Translation]:
    with batch_translation(translator, threads, scheduler) as translate:
        yield from translate(enumerate(lines, start=1))


def _on_cluster(
    cluster: Cluster, translator: Remote, lines: NumberedLines
) -> Iterator[Translation]:
    batches = batched(lines, _LINES_A_REMOTE_TASK)
    tasks = (cluster.submit(_translate, translator, batch) for batch in batches)
    return chain.from_iterable(cluster.results(tasks))


def _translate(translator: Translator, lines: NumberedLines) -> list[Translation]:
    return list(translator.translate_numbered(lines, threads=1))
