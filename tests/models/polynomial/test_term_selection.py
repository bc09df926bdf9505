import numpy as np
import pytest

from tsanalysis.models.polynomial.selection import rank_terms, sparse_subset
from tsanalysis.models.polynomial.terms import all_terms, term_values


def naive_ranking(values, target, count):
    chosen, left = [], [target @ target]
    for _ in range(count):
        trials = [values[[*chosen, row]].T for row in range(len(values))]
        squares = [((target - table @ np.linalg.lstsq(table, target)[0]) ** 2).sum() for table in trials]
        chosen.append(int(np.argmin(squares)))
        left.append(min(squares))
    return chosen, -np.diff(left) / left[0]


@pytest.mark.parametrize("apart", [1.0, 0.01])
def test_ranking_matches_refitting_every_candidate(apart):
    random = np.random.default_rng(0)
    points = random.normal(size=(300, 1)) + apart * random.normal(size=(300, 3))
    values, target = term_values(all_terms(3, 3), points), np.sin(points[:, 0]) * points[:, 1] + points[:, 2]
    chosen, err = naive_ranking(values, target, 10)
    ranking = rank_terms(values.copy(), target, 10)
    assert ranking.chosen.tolist() == chosen
    assert ranking.err == pytest.approx(err, rel=1e-6)
    assert ranking.coefficients(10) == pytest.approx(np.linalg.lstsq(values[chosen].T, target)[0], rel=1e-5)


def test_a_repeated_term_is_never_chosen_twice():
    first, second, target = np.random.default_rng(0).normal(size=(3, 50))
    assert len(rank_terms(np.array([first, 2 * first, second, 0 * second]), target, 4)) == 2


def test_a_decoy_that_ranks_first_is_pruned():
    a, b, other, noise = np.random.default_rng(0).normal(size=(4, 400))
    values, target = np.array([a + b + 0.3 * other, a, b]), a + b + 0.01 * noise
    assert rank_terms(values.copy(), target, 1).chosen.tolist() == [0]
    assert sparse_subset(values, target).tolist() == [1, 2]
