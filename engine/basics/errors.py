"""The failures that users see as a message rather than a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The request is wrong. The message names the place, the cause and the remedy."""


class RunError(RuntimeError):
    """A valid request could not be finished: a full disk, a lost scheduler."""


class Cancelled(Exception):
    """Unwinds a computation whose result is no longer wanted."""


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A sentence that offers the nearest known word, or `otherwise` when none is near."""
    nearest = get_close_matches(word.lower(), list(known), n=1, cutoff=0.6)
    return f"Did you mean {nearest[0]}?" if nearest else otherwise


def missing_extra(purpose: str, package: str, extra: str) -> InputError:
    return InputError(
        f"{purpose} needs {package}, which is not installed. "
        f'Run pip install ".[{extra}]" in the ngtui checkout, or pip install {package}.'
    )
