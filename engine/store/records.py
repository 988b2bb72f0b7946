"""Finished batches as bytes. Each carries a checksum, so damage costs only the batches that it touches."""

import json
import math
import struct
import zlib
from typing import Any

import numpy as np

from engine.basics.arrays import Floats
from engine.models.base import DETAIL
from engine.scan.moments import BatchResult

_MARK = b"\x89NGTUI\r\n"
_HEAD = struct.Struct("<8sQI")
"""The mark, then the length and CRC-32 of the body."""
_SECTIONS = (
    ("values", "moments", False),
    ("singles", "replica_values", False),
    ("details", "moments", True),
    ("single_details", "replica_values", True),
)
"""For each section of a record: its key in the header, the attribute that it fills, and whether it holds details."""


def encode(result: BatchResult) -> bytes:
    header: dict[str, Any] = {"cells": len(result.cells), "first": result.first_replica, "replicas": result.replicas}
    arrays = [result.cells.astype("<i8")]
    for key, part, are_details in _SECTIONS:
        section = {
            name: array for name, array in getattr(result, part).items() if name.startswith(DETAIL) == are_details
        }
        if section or key == "values":
            header[key] = {name: array.shape for name, array in section.items()}
            arrays += [array.astype("<f8") for array in section.values()]
    if result.classes is not None:
        header["classes"] = result.classes.tolist()
    body = b"".join([json.dumps(header).encode(), b"\n", *(array.tobytes() for array in arrays)])
    return _HEAD.pack(_MARK, len(body), zlib.crc32(body)) + body


def decode(data: bytes) -> tuple[list[BatchResult], bool]:
    """The intact batches in a file, and whether any part of the file is damaged."""
    results, position, intact = [], 0, 0
    while 0 <= (position := data.find(_MARK, position)) <= len(data) - _HEAD.size:
        _, length, checksum = _HEAD.unpack_from(data, position)
        body = data[position + _HEAD.size : position + _HEAD.size + length]
        if len(body) == length > 0 and zlib.crc32(body) == checksum:
            results.append(_batch_result(body))
            position, intact = position + _HEAD.size + length, intact + _HEAD.size + length
        else:
            position += 1
    return results, intact != len(data) or not data


def _batch_result(body: bytes) -> BatchResult:
    offset = body.index(b"\n") + 1
    header = json.loads(body[:offset])
    cells = np.frombuffer(body, "<i8", header["cells"], offset)
    offset += cells.nbytes
    parts: dict[str, dict[str, Floats]] = {"moments": {}, "replica_values": {}}
    for key, part, _ in _SECTIONS:
        for name, shape in header.get(key, {}).items():
            parts[part][name] = np.frombuffer(body, "<f8", math.prod(shape), offset).reshape(shape)
            offset += parts[part][name].nbytes
    classes = np.array(header["classes"]) if "classes" in header else None
    return BatchResult(cells, header["first"], header["replicas"], **parts, classes=classes)
