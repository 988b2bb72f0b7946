"""What a view adds to a figure or changes in it: formulas, comparisons, limits and scales, and fitted lines."""
