"""What a file calls its nodes, as text."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

from engine.basics.text import decode

_SERIAL_NUMBER = re.compile(r"[a-z]?\d+(\.0)?")
_LABELS = ("label", "Label", "name", "Name")


def as_text(name: object) -> str:
    if isinstance(name, bytes):
        return name.decode() if name.isascii() else decode(b" " + name)[1:]
    text = str(name)
    return text if text.isascii() else as_text(text.encode(errors="surrogateescape"))


class NodeNames:
    """Spelt out on first use, as a million names take longer to make than the network. No two are the same."""

    def __init__(self, nodes: int, name_of: Callable[[int], object]) -> None:
        self._nodes, self._name_of = nodes, name_of

    def __getitem__(self, node: int) -> str:
        return self._texts[node]

    @cached_property
    def _texts(self) -> list[str]:
        return _told_apart(map(as_text, map(self._name_of, range(self._nodes))))

    def __reduce__(self) -> tuple[Any, ...]:
        """A reader's function cannot be sent to a worker, but the names can."""
        return list, (self._texts,)


def _told_apart(names: Iterable[str]) -> list[str]:
    """In a two-mode list, user 7 and film 7 become `7` and `7 (2)`."""
    texts = list(names)
    if len(taken := set(texts)) == len(texts):
        return texts
    copies: dict[str, int] = {}
    for node, text in enumerate(texts):
        copies[text] = copies.get(text, 0) + 1
        if copies[text] > 1:
            while f"{text} ({copies[text]})" in taken:
                copies[text] += 1
            texts[node] = f"{text} ({copies[text]})"
    return texts


def shown_and_other(
    nodes: int, id_of: Callable[[int], object], attributes: Mapping[str, Mapping[int, Any]], keep_ids: bool
) -> tuple[NodeNames, NodeNames | None]:
    """The names for results, and others by which a table may call the nodes.

    Labels are shown where each node has its own, and the ids are mere serial numbers.
    """
    ids = NodeNames(nodes, id_of)
    labels = next((attributes[title] for title in _LABELS if attributes.get(title)), None)
    if labels is None:
        return ids, None
    labelled = NodeNames(nodes, lambda node: labels.get(node) or id_of(node))
    telling = not keep_ids and len(set(map(str, labels.values())) - {""}) == nodes
    if telling and all(_SERIAL_NUMBER.fullmatch(ids[node]) for node in range(nodes)):
        return labelled, ids
    return ids, labelled
