"""Light work runs as plain Python, and must give the same bits as compiled code."""

import numpy as np
import pytest

from tsanalysis.kernels import products, turns

RNG = np.random.default_rng(0)
WALK, JACOBIANS = RNG.standard_normal(300).cumsum(), RNG.standard_normal((3, 25, 4, 4))


@pytest.mark.parametrize(
    "work",
    [
        lambda: [turns.peaks(WALK, 1.0), turns.rises(np.sin(WALK), 0.3)],
        lambda: products.carry_tangents(JACOBIANS),
        lambda: products.carry_tangents(JACOBIANS[:, :, :1], np.ones((1, 4)), np.arange(25) != 8),
        lambda: products.carry_tangents(np.where(JACOBIANS[0] > 1, JACOBIANS[0] * 1e200, 0), least=0),
        lambda: products.carry_tangents(np.where(JACOBIANS > 2.5, np.nan, JACOBIANS)),
    ],
)
def test_interpreted_and_compiled_kernels_agree_exactly(work, monkeypatch):
    found = []
    for light in (True, False):
        for module in (products, turns):
            monkeypatch.setattr(module, "is_light", lambda _, light=light: light)
        found.append(work())
    for interpreted, compiled in zip(*found, strict=True):
        np.testing.assert_array_equal(interpreted, compiled)
