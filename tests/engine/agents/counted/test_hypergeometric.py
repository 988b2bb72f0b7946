"""The counted kernel's samplers, against their exact distributions."""

import numpy as np
import pytest
from scipy import stats

from engine.models.agents.counted.hypergeometric import fresh_steps, heads, hypergeometric, successes
from tests.support.compiled import repeated
from tests.support.statistics import SIGNIFICANCE, fit


@pytest.mark.parametrize(
    ("good", "total", "drawn"),
    [(1, 2, 1), (1, 1000, 3), (3, 7, 5), (9, 10, 2), (40, 100, 60), (2, 10**8, 10**7), (3 * 10**11, 10**12, 10**5)],
)
def test_hypergeometric_draws(good, total, drawn):
    samples = repeated(hypergeometric, 40_000, good, total, drawn)
    support = np.arange(samples.min(), samples.max() + 1)
    law = (
        stats.hypergeom(total, good, drawn)
        if total < 10**6
        else stats.binom(min(good, drawn), max(good, drawn) / total)
    )
    assert fit(samples.tolist(), dict(zip(support.tolist(), law.pmf(support), strict=True))) > SIGNIFICANCE


@pytest.mark.parametrize("coins", [1, 63, 64, 200])
def test_coin_tosses(coins):
    assert (
        fit(repeated(heads, 20_000, coins).tolist(), {k: stats.binom.pmf(k, coins, 0.5) for k in range(201)})
        > SIGNIFICANCE
    )


@pytest.mark.parametrize(("trials", "chance"), [(1, 0.5), (40, 0.3), (900, 0.999), (7, 1.0), (7, 0.0)])
def test_binomial_draws(trials, chance):
    law = dict(enumerate(stats.binom.pmf(range(trials + 1), trials, chance)))
    assert fit(repeated(successes, 20_000, trials, round(chance * 2**31)).tolist(), law) > SIGNIFICANCE


@pytest.mark.parametrize(("agents", "seen"), [(2, 0), (7, 0), (9, 4), (1000, 30), (10**6, 0), (10**12, 10**10)])
@pytest.mark.parametrize("each", [2, 3])
def test_the_wait_for_a_collision(agents, seen, each):
    unseen = agents - seen - float(each) * np.arange(min(agents, 5000))
    fresh = np.maximum(unseen - 1, 0) * unseen / (agents * (agents - 1.0)) * ((unseen - 2) / agents) ** (each - 2)
    law = dict(enumerate(-np.diff(np.append(1, np.cumprod(fresh)))))
    assert fit(repeated(fresh_steps, 40_000, agents, seen, each).tolist(), law) > SIGNIFICANCE
