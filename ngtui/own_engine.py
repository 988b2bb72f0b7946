"""Importing this makes sure that the name `engine` leads to ngtui's own package, and not to a file of the user's."""

import sys
from importlib.util import find_spec
from pathlib import Path


def _check() -> None:
    # The user's file is only located, as importing it would run it.
    loaded = sys.modules.get("engine")
    spec = None if loaded else find_spec("engine")
    origin = getattr(loaded, "__file__", None) if loaded else spec and spec.origin
    if not origin or (Path(origin).parent / "measures" / "base.py").is_file():
        return
    culprit = Path(origin).parent if Path(origin).name == "__init__.py" else Path(origin)
    message = (
        f"{culprit} hides ngtui's own package, which is also called engine. "
        "Rename it, or start Python in another folder."
    )
    if Path(sys.argv[0] if sys.argv else "").name == "ngtui" or (sys.argv[:1] == ["-m"] and "ngtui" in sys.orig_argv):
        sys.exit(f"ngtui: {message}")
    raise ImportError(message, name="engine", path=str(culprit))


_check()
