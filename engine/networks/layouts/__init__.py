"""The ways in which a table can describe a network. `choice` finds the one that accounts for the whole table."""
