"""The networks on which agents play: generated ones, and those read from files or passed from Python.

The models play on a `graph`, with its `node_attributes` and `alias` tables, which they get from the `catalogue`. It
comes from `generators`, or through `inputs` from `files` or `objects`. `size` checks that it fits in memory.

A file is decoded by `source`, perhaps out of `archives` or a `workbook`. It is then parsed by one of the `readers/`, or
split by `tables/` and read in one of the `layouts/`. Either gives a `listing`, which `network` turns into a graph.
`attributes/` joins a table of people to it, and `description` reports on the result.
"""
