"""Finished batches as bytes. Each carries a checksum, so damage costs only the batches that it touches."""

import json
import math
import struct
import zlib
from collections import defaultdict
from typing import Any

import numpy as np

from engine.basics.arrays import Values
from engine.scan.moments import BatchResult
from engine.store.migration import from_old_record

_MARK = b"\x89NGTUI\r\n"
_HEAD = struct.Struct("<8sQI")
"""The mark, then the length and CRC-32 of the body."""


def encode(result: BatchResult) -> bytes:
    header: dict[str, Any] = {"cells": len(result.cells), "first": result.first_replica, "replicas": result.replicas}
    kind, arrays = ("each_replica", result.values) if result.values else ("moments", result.moments)
    header |= {"incomplete": result.is_incomplete, kind: {name: array.shape for name, array in arrays.items()}}
    if result.classes is not None:
        header["classes"] = result.classes.tolist()
    numbers = [result.cells.astype("<i8"), *(array.astype("<f8", copy=False) for array in arrays.values())]
    body = b"".join([json.dumps(header).encode(), b"\n", *(array.tobytes() for array in numbers)])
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
    sections: dict[str, Values] = defaultdict(dict)
    for key, shapes in header.items():
        for name, shape in shapes.items() if isinstance(shapes, dict) else ():
            sections[key][name] = np.frombuffer(body, "<f8", math.prod(shape), offset).reshape(shape)
            offset += sections[key][name].nbytes
    classes = np.array(header["classes"]) if "classes" in header else None
    values, moments, is_incomplete = sections["each_replica"], sections["moments"], header.get("incomplete")
    result = BatchResult(cells, header["first"], header["replicas"], values, moments, classes, bool(is_incomplete))
    return from_old_record(result, sections) if is_incomplete is None else result
