"""The state of long work, saved so that the same command can go on after a kill.

A checkpoint is named by a digest of everything that the work depends on, so one of other data,
other options or other code is never found.
"""

import hashlib
import re
import time
import zipfile
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np

from noisychannel_core.arrays import Array
from noisychannel_core.cache import code_fingerprint
from noisychannel_core.errors import log
from noisychannel_core.output import whole_file
from noisychannel_core.scratch import chunks, writing_to
from noisychannel_core.vocabulary import Vocabulary

SUFFIX = ".checkpoint"
ABANDONED_AFTER = 7 * 24 * 3600  # seconds

_OURS = re.compile(r"\.?[0-9a-f]{32}\.checkpoint(\.\w+\.partial)?")


def key_of(recipe: object) -> str:
    """A digest of our code and of nested tuples of arrays, vocabularies and plain values."""
    digest = hashlib.sha256(code_fingerprint().encode())
    for content in _contents(recipe):
        digest.update(content)
    return digest.hexdigest()[:32]


def _contents(value: object) -> Iterator[bytes | memoryview]:
    if isinstance(value, Vocabulary):
        value = value.to_bytes()
    if isinstance(value, tuple | list):
        yield f"({len(value)})".encode()
        for item in value:
            yield from _contents(item)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode()
        yield from chunks(value)
    else:
        yield f"{value!r};".encode()


class Checkpoints:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._keys: set[str] = set()
        self._writer = ThreadPoolExecutor(1)
        self._saving: Future[None] | None = None

    def load(self, key: str) -> dict[str, Array] | None:
        self._keys.add(key)
        path = self._folder / (key + SUFFIX)
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                return dict(archive)  # reading checks each array's CRC
        except FileNotFoundError:
            return None
        except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile):
            log.warning(f"The checkpoint {path} is damaged, so the work starts again.")
            return None

    def save(self, key: str, arrays: Mapping[str, Array]) -> None:
        """Replace a checkpoint in the background. The arrays must not change before `wait`."""
        self.wait()
        self._keys.add(key)
        self._saving = self._writer.submit(self._write, key, arrays)

    def wait(self) -> None:
        saving, self._saving = self._saving, None
        if saving:
            saving.result()

    def close(self, finished: bool) -> None:
        """Finished work needs its checkpoints no more. Those that nobody came back for go too."""
        self._writer.shutdown()
        for file in self._folder.glob(f"*{SUFFIX}*"):  # with the drafts of killed runs
            with suppress(OSError):
                is_ours = any(key in file.name for key in self._keys)
                is_abandoned = time.time() - file.stat().st_mtime > ABANDONED_AFTER
                if (finished and is_ours) or (is_abandoned and _OURS.fullmatch(file.name)):
                    file.unlink()

    def _write(self, key: str, arrays: Mapping[str, Array]) -> None:
        # The draft is gone if a run of the same command finished meanwhile, and cleaned up.
        with (
            writing_to(self._folder),
            suppress(FileNotFoundError),
            whole_file(self._folder / (key + SUFFIX)) as file,
        ):
            np.savez(file, **arrays)  # type: ignore[arg-type]
