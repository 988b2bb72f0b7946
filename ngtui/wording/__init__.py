"""Results in sentences: the `summary` of a result, what is `under_cursor`, and `verdicts` on single runs.

Each measure has a module with its own words. One without gets those of `base.Wording`.
"""
