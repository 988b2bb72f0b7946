"""Edge lists: a link to a row, perhaps with further columns."""
