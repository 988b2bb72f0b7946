"""Shared by the formats that number their nodes from 1."""

from engine.basics.errors import InputError
from engine.basics.text import quoted


def integers(line: int, words: list[str], least: int, what: str) -> list[int]:
    try:
        if len(words) >= least:
            return list(map(int, words))
    except ValueError:
        pass
    raise InputError(f"line {line}: {quoted(' '.join(words))} should hold {what}. Fix the file.")


def check_nodes(line: int, ends: list[int], nodes: int) -> None:
    if ends and not 1 <= min(ends) <= max(ends) <= nodes:
        stray = min(ends) if min(ends) < 1 else max(ends)
        raise InputError(f"line {line} names node {stray}, but they are numbered from 1 to {nodes}. Fix the file.")
