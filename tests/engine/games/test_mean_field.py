"""The mean field of any game, against SciPy, against known values and against the paper's game in disguise."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve

import ngtui
from engine.experiment import Experiment
from engine.experiment.games.library import bundled_file
from engine.models.meanfield import trajectories
from tests.support.disguise import disguised
from tests.support.game_equations import PlainGame, mirrored, random_game, trajectory
from tests.support.markov import periodic

SCHEMES = ["explicit", "implicit", "smooth", "sequential"]


@pytest.mark.parametrize("seed", range(10))
def test_random_games_follow_scipy(seed):
    game, scheme, committed = random_game(seed, 2 + seed % 5), SCHEMES[seed % 4], (0.1, 0.05) if seed % 3 else (0, 0)
    start = (0.2, 0.5) if "AB" in game.sides else (0.2, 0.8)
    settings = {"game": game.as_tables(), "fields": 2, "tau_a": 1, "tau_b": 1.5, "by": "state"}
    settings |= dict(zip(("committed_a", "committed_b", "n_a0", "n_b0"), (*committed, *start), strict=True))
    media = {"times_a": periodic(1), "times_b": periodic("1.5"), "scheme": scheme}
    settings |= {"timing": "steady"} if seed >= 8 else {"scheme": scheme}
    media = {"steady": (1, 1 / 1.5)} if seed >= 8 else media
    densities, areas = trajectory(game, [Fraction(k, 2) for k in range(19)], start, committed=committed, **media)
    series = ngtui.run(**settings, t_max=9, samples=19).values
    means = ngtui.run(**settings, measure="equilibrium", transient=3, periods=4).values
    for found, expected in ((series, densities), (means, (areas[18] - areas[6]) / 6)):
        assert found["density"] == pytest.approx(expected, abs=1e-9)
        for name, side in zip(("n_a", "n_b", "n_ab"), game.by_side(expected), strict=True):
            assert found[name] == pytest.approx(side, abs=1e-9)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"game": "moderates", "stubbornness": 0.3, "moderation": 0.1}, (0.409202, 0.132412)),
        ({"game": "bilingual"}, (0.477018, 0.292952)),
        ({"game": "bilingual", "prestige": 0.4}, (0.277782, 0.494948)),
        ({"game": bundled_file("naming"), "agreement": 0.6}, (0.433842, 0.242674)),
    ],
)
def test_the_bundled_games_give_the_reference_values(settings, expected):
    found = ngtui.run(**settings, fields=0, n_a0=0.4, n_b0=0.3, t_max=5).values
    assert (found["n_a"][-1], found["n_b"][-1]) == pytest.approx(expected, abs=6e-7)


@pytest.mark.parametrize(
    "settings",
    [
        {"fields": 2, "tau_b": 2.2, "phi": 0.3, "stop_after": 9, "committed_b": 0.05, "scheme": SCHEMES},
        {"fields": 2, "timing": "steady", "t_del": 3, "t_stop": 11, "agreement": [0.5, 1]},
        {"measure": "cost", "alpha": "0:1:7", "tau": "0.5:4:6", "committed_a": [0, 0.1], "n_a0": [0, 0.5, 0.6]},
        {"measure": "equilibrium", "fields": 2, "beta": "0.1:0.9:5", "gamma": "0.1:0.9:5", "tau_b": [2, 2.5]},
        {"measure": "threshold", "solve": "tau", "alpha": [0.2, 0.5]},
        {"measure": "threshold", "solve": "beta", "fields": 2, "scheme": ["explicit", "sequential"]},
        {"measure": "threshold", "solve": "agreement", "fields": 0},
        {"measure": "orbits", "alpha": "0:1:6", "tau": [0.3, 2, 3.3, 12], "committed_b": [0, 0.05]},
        {"measure": "orbits", "fields": 2, "alpha": "0.1:0.7:4", "phi": [0, 0.3], "timing": ["pulsed", "steady"]},
    ],
    ids=lambda settings: settings.get("measure", "series"),
)
def test_the_papers_game_in_disguise_gives_the_same(settings):
    """A fourth state takes it out of the plane, so the two ways to expand the solution meet here."""
    other = disguised() if settings.get("measure") == "orbits" else disguised("AB")
    values = ngtui.run(game=[other, "naming"], **settings).values
    for name in values.keys() - {"reached_above", "messages" if "solve" in settings else ""}:
        assert values[name][0] == pytest.approx(values[name][1], rel=1e-6, abs=1e-6, nan_ok=True), name


@pytest.mark.parametrize("measure", ["equilibrium", "threshold"])
def test_the_closed_forms_serve_the_papers_table_under_any_names(measure):
    settings = {"method": "analytic", "measure": measure, "tau": [2, 3.3]}
    np.testing.assert_equal(ngtui.run(game=disguised(), **settings).values, ngtui.run(**settings).values)
    with pytest.raises(ngtui.InputError, match="closed forms, which do not hold"):
        ngtui.run(game=disguised("AB"), **settings)


@pytest.mark.parametrize("seed", range(12))
def test_random_games_in_the_plane_follow_scipy(seed):
    """Each of the three states in turn is filled by meetings of the other two, and so can take up their changes."""
    game, filled = random_game(seed, 3), seed % 3
    pair = tuple(state for state in range(3) if state != filled)
    meetings = [line for line in game.meetings if filled in line[0] or line[0][0] == line[0][1]]
    sides = tuple(np.random.default_rng(seed).permutation(["A", "B", "AB"]).tolist())
    game = PlainGame(sides, (*meetings, (pair, (filled, filled), 0.9)), game.alone, game.field_a, game.field_b)
    settings = {"fields": 2, "tau_a": 1, "tau_b": 1.5, "n_a0": 0.2, "n_b0": 0.5, "committed_b": 0.1 * (seed % 2)}
    found = ngtui.run(game=game.as_tables(), **settings, by="state", t_max=9, samples=10).values["density"]
    media = periodic(1), periodic("1.5"), "sequential"
    expected, _ = trajectory(game, range(10), (0.2, 0.5), *media, committed=(0, settings["committed_b"]))
    assert found == pytest.approx(expected, abs=1e-9)


def test_a_game_of_64_states_follows_scipy():
    game = memory_game(63)
    found = ngtui.run(game=game.as_tables(), n_a0=0.6, n_b0=0.4, committed_b=0.1, by="state", t_max=2, samples=2)
    expected, _ = trajectory(game, [0, 2], (0.6, 0.4), committed=(0, 0.1))
    assert found.values["density"] == pytest.approx(expected, abs=1e-9)


def test_no_game_and_no_setting_compiles_the_kernel_again():
    for game in ("naming", "voter", "moderates", random_game(1, 3).as_tables(), random_game(1, 7).as_tables()):
        for settings in ({}, {"measure": "cost", "n_b0": [0.6, 1]}, {"measure": "equilibrium", "timing": "steady"}):
            ngtui.run(game=game, **settings)
    ngtui.run(measure="orbits", tau=[2, 3])
    assert len(trajectories._advance.signatures) == 1


def test_densities_keep_their_digits_on_the_way_to_extinction():
    """In rock, paper, scissors from near a corner, each state in turn falls to 10⁻¹² and comes back."""
    game = {"states": ["A", "B", "AB"], "meetings": ["A + B -> A + A", "B + AB -> B + B", "AB + A -> AB + AB"]}
    found = ngtui.run(game=game, n_a0=1e-6, n_b0=1e-6, by="state", t_max=80, samples=41).values["density"]

    def rates(_, logs):
        return np.exp(np.roll(logs, -1)) - np.exp(np.roll(logs, 1))

    logs = solve_ivp(rates, (0, 80), np.log(found[0]), "DOP853", np.arange(41) * 2, rtol=1e-12, atol=1e-12).y.T
    assert found.min(axis=0).max() < 1e-11
    assert np.log(found) == pytest.approx(logs, abs=1e-6)


def memory_game(size):
    lines, counts = [], [size, *range(size)]
    for speaker, listener in np.ndindex(size + 1, size + 1):
        says_a = (1 + np.sign(2 * counts[speaker] - size)) / 2
        for change, chance in ((1, says_a * (size - counts[listener])), (-1, (1 - says_a) * counts[listener])):
            after = speaker, counts.index(counts[listener] + change * (chance > 0))
            if chance:
                lines.append(((speaker, listener), after, float(chance / size)))
    return PlainGame(tuple(["B", "AB", "A"][1 + np.sign(2 * count - size)] for count in counts), tuple(lines))


def test_the_tipping_points_of_the_memory_game():
    games = [memory_game(size).as_tables() for size in (3, 5)]
    result = ngtui.run(game=games, measure="threshold", solve="committed_a")
    assert result.values["critical"] == pytest.approx([0.11111, 0.16512], abs=1e-5)
    assert (result.axes["game"].tolist(), result.parameters["fields"]) == (["game", "game (2)"], 0)


@pytest.mark.parametrize(
    "media",
    [{"fields": 0}, {"timing": "steady"}, {"times_a": [300], "times_b": [300]}, *({"scheme": s} for s in SCHEMES)],
)
def test_an_unstable_tie_between_mirror_images_stays_exact(media):
    """A lead of 10⁻¹² does grow, so rounding errors would too."""
    game = memory_game(6).as_tables()
    game |= {"field_a": [f"s{k} -> s{k + 1} : 0.03" for k in range(1, 6)] + ["s6 -> s0 : 0.03"]}
    game |= {"field_b": [f"s{k + 1} -> s{k} : 0.03" for k in range(1, 6)] + ["s0 -> s6 : 0.03"]}
    settings = {"game": game, "fields": 2, "committed_a": 0.03, "committed_b": 0.03, "n_b0": 0.35} | media
    found = ngtui.run(**settings, n_a0=[0.35, 0.35 + 1e-12], t_max=700, samples=8).values
    assert (found["n_a"][0] == found["n_b"][0]).all()
    assert found["n_a"][1, -1] > 0.9
    means = ngtui.run(**settings, n_a0=0.35, measure="equilibrium").values
    assert means["n_a"] == means["n_b"]


@pytest.mark.parametrize("seed", range(4))
def test_random_mirror_images_are_recognised_and_stay_tied(seed):
    game = mirrored(random_game(seed, 3))
    found = ngtui.run(game=game.as_tables(), fields=2, scheme=SCHEMES[seed], t_max=50).values
    assert (found["n_a"] == found["n_b"]).all()
    split = {"measure": "threshold", "solve": "tau", "fields": 2, "goal": "split", "transient": 1}

    assert Experiment().override(split | {"game": game.as_tables()}).solved
    skewed = PlainGame(game.sides, game.meetings[1:], game.alone, game.field_a, game.field_b)
    with pytest.raises(ngtui.InputError, match="the chances of this game set them apart"):
        Experiment().override(split | {"game": skewed.as_tables()})


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("game", ["moderates", "bilingual", disguised()], ids=["moderates", "bilingual", "disguised"])
def test_an_unstable_tie_in_the_plane_stays_exact(game, scheme):
    settings = {"game": game, "scheme": scheme, "fields": 2, "alpha": "0.01:0.1:7", "tau": 2.7, "t_max": 2000}
    settings |= {"committed_a": 0.013, "committed_b": 0.013, "n_b0": 0.35, "samples": 5}
    found = ngtui.run(**settings, n_a0=0.35).values
    assert (found["n_a"] == found["n_b"]).all()
    assert (ngtui.run(**settings, n_a0=0.35 + 1e-12).values["n_a"][:, -1] > 0.7).all()


def test_an_empty_state_stays_empty_although_it_could_invade():
    """1 − 0.7 − 0.3 is not 0 in floating point."""
    game = {"states": ["A", "B", "AB"], "meetings": ["AB + A -> AB + AB", "AB + B -> AB + AB"]}
    assert (ngtui.run(game=game, n_a0=0.7, n_b0=0.3, t_max=500).values["n_ab"] == 0).all()
    assert (ngtui.run(game="voter", prestige=0.9, fields=0, t_max=500).values["n_a"] == 0).all()


def test_a_tiny_share_that_grows_has_not_settled():
    settings = {"game": "voter", "fields": 0, "prestige": 0.6, "n_a0": 1e-13}
    assert ngtui.run(**settings, measure="equilibrium").values["n_a"] == pytest.approx(1)
    assert ngtui.run(**settings, measure="cost").values["t_star"] == pytest.approx(np.log(1e13) / 0.2, abs=1e-5)


def test_a_lead_that_a_holds_only_between_two_messages_counts():
    """B decays into A, which decays into AB and back to B. A is ahead for well under a sweep."""
    game = PlainGame(("A", "B", "AB"), (), (((1,), (0,), 1.0), ((0,), (2,), 1.0), ((2,), (1,), 1.0)))
    found = ngtui.run(game=game.as_tables(), measure="cost", tau=50, committed_b=0.0355).values

    def lead(time):
        return np.subtract(*trajectory(game, [time], (0, 1), committed=(0, 0.0355))[0][0, :2])

    assert lead(1.5) < 0 < lead(1.8) and lead(2.2) < 0
    assert found["t_star"] == pytest.approx(brentq(lead, 1, 1.8), abs=1e-7)


@pytest.mark.parametrize("tau", [0.5, 2, 500])
def test_a_lead_that_only_dies_away_is_never_overtaken(tau):
    found = ngtui.run(game="voter", flip=0.3, fields=0, tau=tau, measure="cost").values
    assert (found["success"], found["capped"]) == (0, 0)


def test_a_threshold_is_found_where_a_stronger_field_does_worse():
    game = {"states": ["A", "B"], "meetings": [], "alone": ["A -> B : 0.2"]}
    game["field_a"] = ["B -> A : 4 * alpha_b * (1 - alpha_b)"]
    found = ngtui.run(game=game, measure="threshold", goal="overtake").values
    assert found["changes"] == 2
    pulse = brentq(lambda p: p / (1 - (1 - p) * np.exp(-0.4)) - 0.5, 0, 1)
    assert (found["critical"], found["reached_above"]) == pytest.approx(((1 - np.sqrt(1 - pulse)) / 2, 1), abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_orbits_of_random_games_return_under_scipy(seed):
    game = random_game(seed, 2 + seed % 2)
    game = PlainGame(("A", "B", "AB")[: len(game.sides)], game.meetings, (), game.field_a, game.field_b)
    found = ngtui.run(game=game.as_tables(), measure="orbits", fields=2, phi=0.25).values

    def period(a, b):
        start = [a, b, 1 - a - b][: len(game.sides)]
        return trajectory(game, [2], start, [0], ["0.5"])[0][0, :2]

    assert found["omitted"][0] == 0
    for orbit in np.flatnonzero(np.isfinite(found["stable"])):
        point = np.array([found["n_a_before"][orbit], found["n_b_before"][orbit]])
        assert period(*point) == pytest.approx(point, abs=1e-9)
        moves = np.eye(2) if len(game.sides) == 3 else np.array([[1, -1]])
        slopes = [(period(*point + 1e-4 * move) - period(*point - 1e-4 * move))[: len(moves)] / 2e-4 for move in moves]
        assert found["multiplier"][orbit] == pytest.approx(abs(np.linalg.eigvals(slopes)).max(), abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_no_resting_state_of_a_random_game_is_missed(seed):
    """Agents of a kind convert the others or unsettle them, which often gives several. SciPy starts from a grid."""
    random = np.random.default_rng(seed)
    pairs = [(one, other) for one, other in np.ndindex(3, 3) if one != other]
    meetings = [((i, j), (i, i if random.random() < 0.3 else 3 - i - j), random.random()) for i, j in pairs]
    game = PlainGame(("A", "B", "AB"), tuple(meetings), tuple(((i,), ((i + 1) % 3,), 0.01) for i in range(3)))
    found = ngtui.run(game=game.as_tables(), measure="orbits").values
    ours = np.column_stack([found["n_a"], found["n_b"]])[np.isfinite(found["stable"])]

    def rates(point):
        n = np.append(point, 1 - point.sum())
        change = game.generator("alone") @ n
        for (speaker, listener), (_, heard), chance in meetings:
            change[[listener, heard]] += np.array([-1, 1]) * chance * n[speaker] * n[listener]
        return change[:2]

    tried = [fsolve(rates, np.divide(start, 8), full_output=True) for start in np.ndindex(9, 9) if sum(start) <= 8]
    roots = np.array([root for root, _, flag, _ in tried if flag == 1 and root.min() > 0 and root.sum() < 1])
    distances = abs(ours[:, None] - roots).max(axis=2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-7


def test_orbits_say_why_a_cell_is_empty_and_refuse_larger_games():
    with pytest.warns(UserWarning, match="1 cell left empty, as the orbits form a continuum"):
        found = ngtui.run(game="voter", measure="orbits", fields=0, prestige=[0.5, 0.6]).values
    assert found["multiplier"][1, :2] == pytest.approx(np.exp([0.4, -0.4]))
    with pytest.raises(ngtui.InputError, match="up to 3 states, and game=game has 4"):
        ngtui.run(game=memory_game(3).as_tables(), measure="orbits")


def test_a_run_that_leaves_the_simplex_and_diverges_ends_with_a_warning():
    game = {
        "states": ["A", "B", "AB"],
        "meetings": ["AB + AB -> A + B"],
        "field_a": ["AB -> A"],
        "field_b": ["AB -> B"],
    }
    with pytest.warns(UserWarning, match=r"left the simplex \(a density < 0\)"):
        found = ngtui.run(game=game, fields=2, scheme="explicit", n_a0=0, n_b0=0, t_max=2, samples=21).values
    assert found["n_ab"][0] == -1
    assert np.isnan(found["n_ab"][-1])
