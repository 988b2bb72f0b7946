"""What the settings say about the two sides: who is there at the start, and who is pushed for ever."""

from engine.basics.errors import InputError
from engine.experiment import Experiment, Setup
from engine.experiment.games.checks import field_a_acts
from engine.experiment.games.naming import is_naming_game
from engine.experiment.parameters import UNLIMITED


def has_media(setup: Setup) -> bool:
    """`fields=0` and `alpha=0` are the same game, so they must get the same goal."""
    return setup.fields == 2 or field_a_acts(setup)


def starts_in_groups(setup: Setup) -> bool:
    return setup.has_agents and setup.start == "groups"


def _has_table(setup: Setup) -> bool:
    return setup.nodes not in (None, "none")


def _has_some(setup: Setup, *shares: str, everywhere: bool = False) -> bool:
    """Whether one of the shares is solved for, or is above 0 in some cell, or `everywhere`."""
    return any(setup.follows_solved(name) or setup.extent(name)[0 if everywhere else 1] for name in shares)


def _may_start_with(setup: Setup, *shares: str, everywhere: bool = False) -> bool:
    return starts_in_groups(setup) or _has_table(setup) or _has_some(setup, *shares, everywhere=everywhere)


def starts_without_rival(setup: Setup) -> bool:
    """Whether there are many names and nobody starts in B, so that A has nobody to overtake."""
    return setup.has_many_names and not _may_start_with(setup, "n_b0", "committed_b")


def check_has_rival(variant: Setup) -> None:
    """For a first passage to n_A ≥ n_B."""
    if variant.has_many_names and not _may_start_with(variant, "n_b0", "committed_b", everywhere=True):
        raise InputError(
            f"with names={variant.names} and n_b0=0, nobody holds another name at the start, so A has nobody to "
            "overtake. To ask whether A wins, use measure=consensus. To let A challenge a convention, give n_b0=1."
        )


def cannot_hold_a(setup: Setup) -> bool:
    """Whether nobody can ever hold A, as unlimited names are always new ones."""
    return setup.names == UNLIMITED and not _may_start_with(setup, "n_a0", "committed_a") and not has_media(setup)


def lacks_a(experiment: Experiment) -> bool:
    return all(map(cannot_hold_a, experiment.distinct_variants))


def can_lose_a_lead(setup: Setup) -> bool:
    """False only where it is certain that an A which has drawn level with B ends up ahead."""
    is_opposed = setup.fields == 2 or _has_some(setup, "committed_b") or _has_table(setup)
    # The games on an axis all get the same goal.
    if is_opposed or not all(map(is_naming_game, setup.games.values())) or setup.has_many_names:
        return True
    ends = setup.solved == "t_stop" or any(setup[name] is not None for name in ("t_stop", "stop_after", "times_a"))
    if _has_some(setup, "committed_a") or (setup.formula("alpha_b") != 0 and not ends):
        return False
    # Left alone, agents can lose a lead by chance. In the mean field it grows, unless agreement is low.
    return setup.has_agents or setup.solved == "agreement" or setup["agreement"] != 1
