"""Fills in the node attributes of a network from a table of people, from the network's raw attributes, or both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from engine.basics.arrays import Array, Integers
from engine.basics.errors import InputError, suggest
from engine.basics.text import counted, listed, printable, quoted
from engine.experiment import Setup
from engine.experiment.parameters import letters
from engine.networks.attributes import traits
from engine.networks.attributes.ids import NodeFinder
from engine.networks.attributes.matching import UNKNOWN
from engine.networks.attributes.objects import from_raw_attributes
from engine.networks.attributes.table import ID_TITLES, RUN_TRAITS, AttributeTable
from engine.networks.listing import RawAttributes
from engine.networks.node_attributes import NO_GROUP, NO_STATE, NodeAttributes
from engine.networks.size import check_memory
from engine.networks.tables.missing import Missing

FIRST_SHOWN = 5
_BYTES_PER_NODE = 24
_TITLES = "state, committed, group, exposure_a or exposure_b"


@dataclass(frozen=True)
class TableOptions:
    """The parameters of the same names."""

    group: str | None = None
    id_column: str | None = None
    isolates: str = "ask"
    missing: str = "auto"

    @staticmethod
    def of(setup: Setup) -> "TableOptions":
        return TableOptions(setup["group"], setup["id_column"], setup["isolates"], setup["missing"])


@dataclass(frozen=True)
class JoinResult:
    attributes: NodeAttributes
    notes: list[str]
    isolates: int = 0
    """How many nodes the table adds after those of the network."""
    first: Sequence[int] = ()
    """The nodes of the table's first rows."""


def from_table(
    table: AttributeTable, finder: NodeFinder, attributes: NodeAttributes, nodes: int, options: TableOptions
) -> JoinResult:
    missing, group = Missing.parse(options.missing), table.find(options.group or "group")
    given, ids = traits.TraitColumns(table, missing), finder.find_ids(table, options.id_column, group)
    used = {*given.columns.values(), group} - {None}
    if not used and options.isolates != "add":
        raise _nothing_to_use(table, ids.column, given.notes)
    rows = finder.nodes_of_rows(table, ids, options.isolates, missing)
    attributes, nodes = attributes.with_more(rows.isolates, nodes), nodes + len(rows.isolates)
    groups = None if group is None else table.columns[group]
    attributes, notes = _filled(attributes, nodes, rows.nodes, given, groups, missing)
    notes = [*rows.notes, *table.notes, *(() if group in given.other_states else given.notes), *notes]
    known = rows.nodes[rows.nodes != UNKNOWN]
    if (left := nodes - len(known)) > 0:
        notes.append(f"it lists {len(known):,} of {counted(nodes, 'node')}, and leaves {left:,} to the defaults.")
    explained = {*used, ids.column, *given.other_states}
    if unused := [t for c, t in enumerate(table.titles) if c not in explained and table.words[c] not in ID_TITLES]:
        notes.append(f"columns that are not used: {listed(unused)}.")
    return JoinResult(attributes, notes, len(rows.isolates), known[:FIRST_SHOWN].tolist())


def _nothing_to_use(table: AttributeTable, ids: int | None, notes: list[str]) -> InputError:
    others = [column for column in table.columns if column != ids and table.words[column] not in ID_TITLES[:-1]]
    others.sort(key=lambda column: len(set(table.columns[column])) > table.rows / 2)
    options = " or ".join(f"group={printable(table.option(column))}" for column in others[:3])
    if any(table.titles):
        cause = f"it has the columns {listed(filter(None, table.titles))}, and none is {_TITLES}. Rename one"
    else:
        cause = f"it has no titles. Add a row of them, with node and any of {_TITLES}"
    remedy = f"{options} to take that column for the groups" if options else "isolates=add to add people"
    return InputError(f"{cause}, or give {remedy}." + "".join(f" Its {note}" for note in notes))


def from_network(
    raw: RawAttributes, attributes: NodeAttributes, nodes: int, options: TableOptions, all_traits: bool
) -> JoinResult:
    """Takes the groups from the attribute `options.group`, if set, and with `all_traits` the other traits too."""
    missing, group = Missing.parse(options.missing), {letters(options.group)} if options.group else set()
    table = from_raw_attributes(raw, attributes, nodes, set(RUN_TRAITS) if all_traits else set())
    groups = from_raw_attributes(raw, attributes, nodes, group).columns.get(0)
    given = traits.TraitColumns(table, missing)
    if not given.columns and groups is None:
        if not all_traits:
            return JoinResult(attributes, [])
        known = f"It has {listed(raw)}: try group=NAME." if raw else "Give nodes=FILE instead."
        raise InputError(f"nodes=network finds no attribute {_TITLES}. {known}")
    attributes, notes = _filled(attributes, nodes, np.arange(nodes), given, groups, missing)
    columns = [table.columns[column] for column in given.columns.values()] + ([groups] if groups else [])
    if all_traits and (blank := sum(not any(row) for row in zip(*columns, strict=True))):
        notes.append(f"its attributes leave {blank:,} of {counted(nodes, 'node')} to the defaults.")
    return JoinResult(attributes, [*given.notes, *notes])


def no_such_group(group: str, titles: list[str]) -> InputError:
    titles = list(filter(None, titles))
    known = f"Give one of {listed(titles)}." if titles else "Give nodes=FILE, or a network whose nodes have attributes."
    remedy = suggest(group, list(map(printable, titles)), known)
    return InputError(f"group: there is no column or attribute {quoted(group)}. {remedy}")


def _filled(
    attributes: NodeAttributes,
    nodes: int,
    rows: Integers,
    given: traits.TraitColumns,
    groups: Sequence[str] | None,
    missing: Missing,
) -> tuple[NodeAttributes, list[str]]:
    """`attributes` with the table's values filled in, and notes. `rows` holds the node of each row."""
    kept = rows != UNKNOWN

    def spread(values: Array, default: float) -> Array:
        of_nodes = np.full((*values.shape[:-1], nodes), default, values.dtype)
        of_nodes[..., rows[kept]] = values
        return of_nodes

    check_memory(_BYTES_PER_NODE * nodes, f"a table for a network of {nodes:.3g} nodes")
    notes: list[str] = []
    if given.columns and (states := given.states()) is not None:
        attributes = replace(attributes, states=spread(states[kept], NO_STATE))
    if (exposure := given.exposure()) is not None:
        attributes = replace(attributes, exposure=spread(exposure[:, kept], 1))
    if groups and any(groups):
        of_row, names, notes = traits.groups(list(compress(groups, kept.tolist())), missing)
        if names:
            attributes = replace(attributes, groups=spread(of_row, NO_GROUP), group_names=names)
        if blank := int((of_row == NO_GROUP).sum()):
            notes.append(f"the group is missing for {counted(blank, 'node')}.")
    return attributes, notes
