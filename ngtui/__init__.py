"""The binary naming game under periodic mass media. Only what is exported here is public.

>>> import ngtui
>>> float(ngtui.run(measure="cost", tau=2.2).values["messages"])
15.0
"""

from typing import TYPE_CHECKING, Any

from ngtui import own_engine  # noqa: F401 (it must come before anything imports the engine)

# isort: split
from engine import __version__
from engine.basics.errors import InputError, RunError

if TYPE_CHECKING:
    from ngtui.api import Result, run

__all__ = ["InputError", "Result", "RunError", "__version__", "run"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the explorer can paint before numba is imported.
    if name in ("Result", "run"):
        from ngtui import api

        return getattr(api, name)
    raise AttributeError(f"module 'ngtui' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
