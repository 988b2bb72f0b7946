"""Tables as people save them: their delimiters, titles, columns and names."""
