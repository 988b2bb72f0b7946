"""Which names a game's parameters may have, and how ngtui's other names yield to them.

A game may use any name that is not reserved here. **The two lists never grow**, so a game that plays today plays in
every later version.

If ngtui has gained a parameter of the same name, the game's is kept under that name with `_` in front. The code
therefore never mistakes one for the other. Users need not know, as `_` does not tell names apart in what they write,
and `as_written` removes it from what they read.
"""

from collections.abc import Mapping
from typing import TypeVar

T = TypeVar("T")

RESERVED_PARAMETERS = """
    method measure solve goal fields game names alpha alpha_b alpha_ab beta beta_b beta_ab gamma gamma_a gamma_ab tau nu
    tau_a nu_a tau_b nu_b phi t_del n_a0 n_b0 scheme agreement update selection timing network n degree rewire groups
    mixing largest_component weights directed weight_from nodes group id_column isolates format header delimiter columns
    relation missing encoding committed_a committed_b placement start audience_a audience_b target_a target_b times_a
    times_b t_stop stop_after t_max samples by max_messages max_sweeps transient periods replicas runs noise
    each_replica seed independent case
""".split()  # noqa: SIM905
RESERVED_WORDS = """
    agents agreed binder capped critical density distinct lead lead_changes messages multiplier n_a n_a_1 n_a_2 n_a_3
    n_a_4 n_a_before n_ab n_b n_b_1 n_b_2 n_b_3 n_b_4 n_b_before omitted orbits peak_distinct peak_words q_abs
    reached_above roots settled stable stable_orbits success success_rate susceptibility t_consensus t_peak t_star
    unconditional wins_a wins_b words

    abs sqrt exp log tanh min max where diff mean slope intercept crossing peak true false value t replica orbit state
    node part view cases games preview complete formula source out workers scheduler quick metadata file none auto inf
    nan
""".split()  # noqa: SIM905
"""Quantities, and then words of formulas, results and `ngtui.run`. They are reserved with each of the endings too."""
RESERVED_ENDINGS = ("", "_err", "_low", "_high")


def kept_apart(name: str) -> str:
    return f"_{name}"


def as_written(name: str) -> str:
    """A parameter's name as users know it. None of those begins with _."""
    return name.removeprefix("_")


def by_written_name(table: Mapping[str, T]) -> dict[str, T]:
    return {as_written(name): value for name, value in table.items()}
