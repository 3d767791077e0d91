"""A model on disk: a JSON manifest, and raw arrays in files that are named by their content.

Replacing the manifest is the one step that commits a save, so an interrupted save leaves the
old model whole. Loading maps the arrays and checks their sizes; it reads none of them through.
"""

import hashlib
import json
import math
import mmap
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from noisychannel_core.arrays import Array
from noisychannel_core.errors import InputError, ModelError
from noisychannel_core.output import PARTIAL_SUFFIX, whole_file
from noisychannel_core.scratch import chunks

FORMAT = "noisychannel"
FORMAT_VERSION = 1
MANIFEST = "manifest.json"

_ARRAY_FILE = re.compile(r"[\w.-]{1,100}\.(?P<digest>[0-9a-f]{16})\.bin", re.ASCII)
_DTYPES = ("|u1", "<u2", "<i2", "<i4", "<i8", "<f4", "<f8")
_REMEDY = "Restore the model from a copy, or train it again."

Setting = TypeVar("Setting")


@dataclass(frozen=True)
class Part:
    """What one component stores. It reads itself back through the checked accessors."""

    settings: dict[str, Any] = field(default_factory=dict)  # JSON values
    arrays: dict[str, Array] = field(default_factory=dict)
    origin: str = "The model"

    def setting(self, name: str, kind: type[Setting]) -> Setting:
        value = self.settings.get(name)
        if type(value) is not kind:
            raise self.damaged(f"its setting {name!r} is missing or not of type {kind.__name__}")
        return value

    def array(self, name: str, dtype: DTypeLike, *shape: int | None) -> Array:
        """The array of this name, type and shape. None stands for any length."""
        array = self.arrays.get(name)
        if array is None or array.dtype != dtype or array.ndim != len(shape):
            raise self.damaged(f"its table {name!r} is missing or of the wrong type")
        if any(want not in (None, have) for want, have in zip(shape, array.shape, strict=True)):
            raise self.damaged(f"its table {name!r} does not fit the others in size")
        return array

    def damaged(self, cause: str) -> ModelError:
        return ModelError(f"{self.origin} is damaged: {cause}. {_REMEDY}")


def check_destination(folder: Path) -> None:
    """Refuse a place that holds anything but a model, or the remains of an interrupted save."""
    nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    if not os.access(nearest, os.W_OK) or (nearest != folder and not nearest.is_dir()):
        raise InputError(f"{folder} cannot be written. Give a folder that you may write in.")
    if not folder.exists():
        return
    if folder.is_dir():
        with suppress(ModelError):
            _read_manifest(folder)
            return
        names = {file.name for file in folder.iterdir()}
        ours = {name for name in names if _is_ours(name)}
        if names == ours or (ours and names - ours == {MANIFEST}):
            return
    raise InputError(f"{folder} exists and is not a model. Give a new or empty folder.")


def save_parts(folder: Path, parts: Mapping[str, Part]) -> None:
    check_destination(folder)
    folder.mkdir(parents=True, exist_ok=True)
    entries: dict[str, Any] = {
        name: {
            "settings": part.settings,
            "arrays": {
                key: _save_array(folder, f"{name}.{key}", array)
                for key, array in part.arrays.items()
            },
        }
        for name, part in parts.items()
    }
    manifest = {"format": FORMAT, "version": FORMAT_VERSION, "parts": entries}
    with whole_file(folder / MANIFEST) as file:
        file.write(_manifest_bytes(manifest))
    kept = {array["file"] for entry in entries.values() for array in entry["arrays"].values()}
    for leftover in folder.iterdir():
        if _is_ours(leftover.name) and leftover.name not in kept:
            with suppress(OSError):  # Windows keeps a mapped file; a later save removes it
                leftover.unlink()


def load_parts(folder: Path) -> dict[str, Part]:
    manifest = _read_manifest(folder)
    try:
        return {
            name: Part(
                dict(entry["settings"]),
                {key: _map_array(folder, **array) for key, array in entry["arrays"].items()},
                origin=f"The model {folder}",
            )
            for name, entry in manifest["parts"].items()
        }
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        raise _damaged(folder / MANIFEST, "its list of tables is malformed") from None


def verify(folder: Path) -> None:
    """Read every file through, and check it against its name or checksum."""
    manifest = _read_manifest(folder)
    manifest.pop("checksum", None)
    if _manifest_bytes(manifest) != (folder / MANIFEST).read_bytes():
        raise _damaged(folder / MANIFEST, "it does not match its checksum")
    for name, part in load_parts(folder).items():
        for key, array in part.arrays.items():
            file = manifest["parts"][name]["arrays"][key]["file"]
            if not file.endswith(f".{_digest(chunks(array))}.bin"):
                raise _damaged(folder / file, "its content does not match its name")


def _is_ours(name: str) -> bool:
    return bool(_ARRAY_FILE.fullmatch(name)) or (name[0] == "." and name.endswith(PARTIAL_SUFFIX))


def _digest(content: Iterable[bytes | memoryview]) -> str:
    digest = hashlib.sha256()
    for chunk in content:
        digest.update(chunk)
    return digest.hexdigest()[:16]


def _digest_of_file(path: Path) -> str:
    with path.open("rb") as file:
        return _digest(iter(lambda: file.read(1 << 20), b""))


def _damaged(file: Path, cause: str) -> ModelError:
    return ModelError(f"{file} is damaged: {cause}. {_REMEDY}")


def _manifest_bytes(manifest: dict[str, Any]) -> bytes:
    checksum = _digest([json.dumps(manifest).encode()])
    return json.dumps({**manifest, "checksum": checksum}, indent=1).encode() + b"\n"


def _read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.is_file():
        cause = f"is not a model: it has no {MANIFEST}" if folder.exists() else "does not exist"
        raise ModelError(f"{folder} {cause}. Give a folder that `noisychannel train` wrote.")
    try:
        manifest = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        raise _damaged(path, "it is cut short or is not JSON") from None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise ModelError(
            f"{path} does not describe a noisychannel model. "
            "Give a folder that `noisychannel train` wrote."
        )
    version = manifest.get("version")
    if type(version) is not int or version < 1:
        raise _damaged(path, "it has no format version")
    if version > FORMAT_VERSION:
        raise ModelError(
            f"{path} has format {version}, newer than this release reads ({FORMAT_VERSION}). "
            "Upgrade noisychannel."
        )
    return manifest


def _save_array(folder: Path, name: str, array: Array) -> dict[str, Any]:
    array = np.ascontiguousarray(array)
    if array.dtype.str not in _DTYPES:
        raise TypeError(f"{name} is of type {array.dtype}, which models do not store")
    digest = _digest(chunks(array))
    path = folder / f"{name}.{digest}.bin"
    # A sound file stays: it may be mapped, and Windows cannot replace it then.
    if not (path.is_file() and _digest_of_file(path) == digest):
        with whole_file(path) as file:
            file.writelines(chunks(array))
    return {"file": path.name, "dtype": array.dtype.str, "shape": list(array.shape)}


def _map_array(folder: Path, file: str, dtype: str, shape: list[int]) -> Array:
    if not _ARRAY_FILE.fullmatch(file) or dtype not in _DTYPES or min(shape) < 0:
        raise ValueError(file)
    path = folder / file
    if not path.is_file():
        raise _damaged(path, "it is missing")
    size, expected = path.stat().st_size, math.prod(shape) * np.dtype(dtype).itemsize
    if size != expected:
        raise _damaged(path, f"it has {size:,} bytes where {MANIFEST} says {expected:,}")
    return np.frombuffer(_map_file(path), dtype=dtype).reshape(shape)


def _map_file(path: Path) -> mmap.mmap | bytearray:
    """Copy-on-write: to Numba a read-only array is another type, and would be compiled for anew."""
    if path.stat().st_size == 0:
        return bytearray()
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
