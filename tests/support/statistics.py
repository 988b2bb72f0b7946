from collections import Counter

import numpy as np
from scipy import stats

SIGNIFICANCE = 1e-4


def fit(samples, chances):
    """The p-value of a χ² test. Rare outcomes are pooled, and an impossible one gives zero."""
    seen = Counter(samples)
    if any(chances.get(outcome, 0) <= 0 for outcome in seen):
        return 0.0
    total = sum(seen.values())
    common = [outcome for outcome, chance in chances.items() if chance * total >= 8]
    observed, expected = [seen[outcome] for outcome in common], [chances[outcome] * total for outcome in common]
    if (rest := total - sum(expected)) >= 4:
        observed, expected = [*observed, total - sum(observed)], [*expected, rest]
    statistic = sum((o - e) ** 2 / e for o, e in zip(observed, expected, strict=True))
    return stats.chi2.sf(statistic, max(len(observed) - 1, 1))


def assert_mean(samples, expected, errors=4.0):
    samples = np.asarray(samples)
    assert abs(samples.mean() - expected) <= errors * samples.std(ddof=1) / np.sqrt(len(samples)) + 1e-12
