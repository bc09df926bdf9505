import numpy as np
import pytest

from tsanalysis.signal.influence.arithmetic import Ties, is_copy
from tsanalysis.signal.influence.background import Background
from tsanalysis.signal.influence.evidence import influence
from tsanalysis.signal.influence.stepwise import Stepwise
from tsanalysis.signal.influence.terms import Column, usual_lags


def evidence(cause, effect, **others):
    columns = {name: Column.of(values) for name, values in {"cause": cause, **others}.items()}
    return influence(Background.of(effect, columns, dict.fromkeys(columns, usual_lags(effect)), None), "cause")


def test_a_stepwise_fit_is_the_least_squares_fit_of_the_terms_that_help():
    rng = np.random.default_rng(0)
    useful, useless, noise = rng.normal(size=(3, 200, 2))
    target, ones = 3 + useful @ [1, -2] + noise[:, 0], np.ones((200, 1))
    terms = {("term", "useless"): useless, ("term", "useful"): useful, ("term", "constant"): 2 * ones}
    fit = Stepwise.of(ones, target).grown(terms, {"term": 4.0}, 10)
    design = np.column_stack([ones, useful])
    assert fit.chosen == (("term", "useful"),) and fit.spare == 197
    assert fit.residuals == pytest.approx(target - design @ np.linalg.lstsq(design, target)[0])


def test_a_gap_is_filled_from_the_past_alone():
    values = np.sin(np.arange(200) / 3) + 0.05 * np.random.default_rng(0).normal(size=200)
    gappy = np.where(np.arange(200) == 100, np.nan, values)
    jumped = np.where(np.arange(200) == 101, gappy + 1, gappy)
    assert [Column.of(each).filled[100] for each in (gappy, jumped)] == pytest.approx([values[100]] * 2, abs=0.2)


@pytest.mark.parametrize(
    ("shape", "lag", "curve"),
    [("rising", 1, lambda x: x), ("falling", 3, lambda x: -x), ("hump", 2, lambda x: -x * x), ("dip", 1, np.square)],
)
def test_the_lag_the_shape_and_the_curve_are_recovered(shape, lag, curve):
    cause, noise = np.random.default_rng(1).normal(size=(2, 150))
    found = evidence(cause, np.roll(curve(cause), lag) + 0.3 * noise)
    assert (found.shape, found.lag) == (shape, lag) and found.p_value < 1e-10
    assert found.response.change == pytest.approx(curve(found.response.values) - curve(cause).mean(), abs=0.3)


def test_the_interval_of_the_strength_holds_the_true_share():
    tables = np.random.default_rng(2).normal(size=(60, 2, 100))
    found = [evidence(cause, np.roll(cause, 1) + noise) for cause, noise in tables]
    assert np.mean([each.strength for each in found]) == pytest.approx(0.5, abs=0.04)
    assert np.mean([each.low < 0.5 < each.high for each in found]) >= 0.8


def test_unrelated_random_walks_are_seldom_linked():
    walks = np.random.default_rng(3).normal(size=(100, 2, 60)).cumsum(axis=2)
    assert np.mean([evidence(*pair).p_value < 0.05 for pair in walks]) <= 0.1


def test_a_measured_common_cause_explains_a_link_away():
    weather, one, other = np.random.default_rng(4).normal(size=(3, 100))
    early, late = np.roll(weather, 1) + 0.4 * one, np.roll(weather, 2) + 0.4 * other
    assert evidence(early, late).p_value < 1e-6
    assert evidence(early, late, weather=weather).p_value > 0.05


def test_one_outbreak_before_one_high_value_is_no_link():
    p_values = []
    for cause, effect in np.exp(np.random.default_rng(5).normal(size=(40, 2, 250)) * [[0.8], [0.2]]):
        cause[100], effect[101] = 25, 3
        p_values.append(evidence(cause, effect).p_value)
    assert min(p_values) > 1e-3


def test_copies_are_known_in_any_units_and_a_shared_outbreak_is_none():
    one, other = np.random.default_rng(6).lognormal(size=(2, 50))
    assert all(is_copy(one, copy) for copy in (1.8 * one + 32, -one, np.log(one)))
    one[7] = other[7] = 1e6
    assert not is_copy(one, other)


def test_totals_and_rounded_shares_are_found_among_other_columns():
    rng = np.random.default_rng(7)
    free = dict(zip("abc", rng.lognormal(size=(3, 60)), strict=True))
    shares = dict(zip("pqr", (100 * rng.dirichlet([3, 3, 3], 60).T).round(), strict=True))
    assert Ties.among(free) == Ties({}, ())
    ties = Ties.among(free | shares | {"total": free["a"] + free["c"]})
    assert ties == Ties({"total": "it is the sum of a, c"}, ("p", "q", "r"))
