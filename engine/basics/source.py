"""One digest of the engine's source. Compiled kernels and unfinished results are valid for one digest only."""

import hashlib
from functools import cache
from pathlib import Path

_ENGINE = Path(__file__).parents[1]


@cache
def source_digest() -> str:
    """It covers every module and bundled game, and does not depend on where the engine is installed."""
    digest = hashlib.sha256()
    for file in sorted(file for pattern in ("*.py", "*.toml") for file in _ENGINE.rglob(pattern)):
        digest.update(f"{file.relative_to(_ENGINE)}\0".encode() + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()[:16]
