"""The labels of figures: symbols and units, typeset formulas, and math text as a terminal shows it."""
