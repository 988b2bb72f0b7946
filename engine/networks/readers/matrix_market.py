"""Matrix Market."""

from dataclasses import replace

import numpy as np

from engine.basics.errors import InputError
from engine.networks.layouts.edges.scan import Request, scan
from engine.networks.listing import Listing, from_entries, two_modes
from engine.networks.readers.numbered import content, from_one, integers
from engine.networks.size import check_network_size
from engine.networks.source import Source


def read(source: Source) -> Listing:
    banner = next((line for _, line in source.lines() if line.strip()), "").lower()
    lines, dense, general = content(source), " array" in banner, "general" in banner
    number, line = next(lines, (1, ""))
    rows, columns, *declared = integers(number, line, line.split(), 3 - dense, "rows, columns and entries").tolist()
    if min(rows, columns) < 1 or (rows != columns and not general):
        raise InputError(f"line {number}: such a matrix is square, but this is {rows} × {columns}. Check it.")
    check_network_size(max(rows, columns), rows * columns if dense else 0)
    if "skew" in banner and source.options.weights and not source.options.weight_from:
        raise InputError("half the entries of a skew-symmetric matrix are negative. Drop weights=true.")
    parts = 2 if "complex" in banner else 1

    def check(entries: int, expected: int) -> None:
        if entries != expected:
            raise InputError(f"line {number} promises {expected:,} entries, but {entries:,} follow. Fetch it again.")

    if dense:  # column by column
        values = np.array([complex(*map(float, line.split()[:parts])) for _, line in lines])
        across, down = (
            np.indices((columns, rows)).reshape(2, -1) if general else np.triu_indices(rows, "skew" in banner)
        )
        check(len(values), len(down))
        present, values = values != 0, values if parts == 2 else values.real
        listing = from_entries((rows, columns), down[present], across[present], values[present])
        return replace(listing, mirrored=general and rows == columns)
    weights = range(0) if "pattern" in banner else range(2, 2 + parts)
    table = scan(source, Request(first_line=number + 1, weights=weights))
    if not table.numeric.all():
        place = table.first_of(table.rows_with(np.flatnonzero(~table.numeric).tolist()))
        raise InputError(f"{place} should start with the numbers of a row and a column. Fix the file.")
    if source.options.weights and not source.options.weight_from and weights:
        table.check_weights()
    check(len(table.links), declared[0])
    ids = np.array([min(int(table.name(node)), 1 << 62) for node in range(table.names)], dtype=np.int64)
    links = from_one(ids, max(rows, columns), "an entry")[table.links]
    listing = Listing(rows, links, weights=table.weights, mirrored=general, annotated=table.wide_rows)
    if rows != columns:
        from_one(links[:, 0] + 1, rows, "an entry")
        links[:, 1] = from_one(links[:, 1] + 1, columns, "an entry") + rows
        listing = replace(listing, nodes=rows + columns, mirrored=False).noting(two_modes(rows, columns))
    return listing.without_zeros()
