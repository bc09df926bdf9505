import numpy as np
import pytest
from scipy.special import erf

import tsanalysis as ts
from tests.signals import autoregression

WHITE = autoregression()


@pytest.mark.parametrize(
    ("tool", "values", "truth"),
    [
        (ts.sample_entropy, WHITE, -np.log(erf(0.1))),
        (ts.sample_entropy, np.tile([1.0, 5, 2, 9], 500), 0),
        (ts.hurst, WHITE, 0.5),
        (ts.dfa, WHITE, 0.5),
        (ts.dfa, WHITE.cumsum(), 1.5),
    ],
)
@pytest.mark.parametrize("gaps", [[], [0, 700, -1]])
def test_known_values(tool, values, truth, gaps):
    values = values.copy()
    values[gaps] = np.nan
    found = tool(values)
    assert found.value == pytest.approx(truth, abs=0.08)
    assert found.low <= found.value <= found.high < found.low + 0.3


def test_too_many_gaps_give_a_reason():
    values = WHITE.copy()
    values[::10] = np.nan
    assert "no gap" in ts.dfa(values).reason
