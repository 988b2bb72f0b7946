"""Matrix Market and .npz, which SciPy reads."""

import io
import re
import zipfile
from dataclasses import replace
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.networks.listing import Listing, from_entries
from engine.networks.size import BYTES_PER_LISTED_LINK, check_memory, check_network_size
from engine.networks.source import Source


def from_sparse(matrix: Any) -> Listing:
    """Its nodes are numbered from 0, as in Python."""
    entries = matrix.tocoo()
    return replace(from_entries(entries.shape, entries.row, entries.col, entries.data), name_of=lambda node: node)


def read_matrix_market(source: Source) -> Listing:
    from scipy import io as scipy_io
    from scipy.sparse import coo_array

    # Network Repository writes one % in the banner.
    text = re.sub(rb"(?i)\A\s*%+MatrixMarket", b"%%MatrixMarket", source.read(), count=1) + b"\n"
    try:
        rows, columns, entries, _, _, symmetry = scipy_io.mminfo(io.BytesIO(text))
        check_network_size(max(rows, columns), entries, BYTES_PER_LISTED_LINK)
        if min(rows, columns) < 1 or (rows != columns and symmetry != "general"):
            raise InputError(f"such a matrix is square, but this is {rows} × {columns}. Check it.")
        if entries > len(text):
            raise ValueError(f"it promises {entries:,} entries")
        matrix = coo_array(scipy_io.mmread(io.BytesIO(text), spmatrix=False))
    except InputError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"it is not valid Matrix Market ({printable(error)}). Fix it, or fetch it again.") from None
    if symmetry == "general":
        return from_entries(matrix.shape, matrix.row, matrix.col, matrix.data)
    if symmetry == "skew-symmetric" and source.options.weights and not source.options.weight_from:
        raise InputError("half the entries of a skew-symmetric matrix are negative. Drop weights=true.")
    lower = matrix.row >= matrix.col
    return replace(from_entries(matrix.shape, matrix.row[lower], matrix.col[lower], matrix.data[lower]), mirrored=False)


def read_npz(source: Source) -> Listing:
    from scipy.sparse import load_npz

    stream = io.BytesIO(source.raw())
    check_memory(3 * sum(member.file_size for member in zipfile.ZipFile(stream).infolist()), "this matrix")
    try:
        stream.seek(0)
        matrix = load_npz(stream)
        check_network_size(max(matrix.shape), 0)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return from_sparse(matrix)
    except (InputError, MemoryError):
        raise
    except Exception:  # NumPy and SciPy raise whatever their parsers do
        raise InputError("it holds no sparse matrix. Write one with scipy.sparse.save_npz.") from None
