"""`decoder`, `training` and `lm` are common names for users' own files. Say when one hides ours."""

from importlib.util import find_spec
from pathlib import Path


def refuse_shadowed_packages() -> None:
    ours = Path(__file__).resolve().parent.parent
    for name in ("decoder", "training", "lm"):
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve() != ours / name / "__init__.py":
            raise ImportError(
                f"{spec.origin} shadows noisychannel's package {name!r}. "
                "Rename it, or run from another folder."
            )
