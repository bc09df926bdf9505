"""What neighbour methods found: the largest exponent, and the regime."""

import numpy as np

from tsanalysis.invariants.lyapunov.largest import Largest
from tsanalysis.topology.regime.decision import Regime
from tsanalysis.verdict.measures.scales import Measures, squashed

_FLOOR = 0.003
# The mismatch at which a repeat begins to tell, and that below which it tells no more.
_LOOSE_REPEAT, _EXACT_REPEAT = 0.01, 1e-5


def orbit_measures(largest: Largest, regime: Regime, step: float) -> Measures:
    """Exponents are per `step` of time."""
    kind = {"bands": "chaos", "extinct": "equilibrium"}.get(regime.kind or "", regime.kind)
    measures = {f"regime {name}": float(kind == name) for name in ("equilibrium", "cycle", "torus", "chaos")}
    measures |= {"repeats": float(largest.repeats), "noise-like": float(largest.noise_like)}
    measures |= {
        f"regime {name}": np.log(regime.evidence[name] + _FLOOR)
        for name in ("mismatch", "forecast_error")
        if name in regime.evidence
    }
    if kind == "chaos" and regime.exponent is not None:
        measures["regime exponent"] = squashed(regime.exponent * step)
    found = largest.result
    if largest.consensus and found.value is not None and found.low is not None:
        chain = largest.consensus.best.chain
        measures |= {
            "exponent": squashed(found.value * step),
            "log exponent": np.log(max(found.value * step, 0.002)),
            "exponent clarity": np.arcsinh(2 * found.value / (found.value - found.low)),
            "parting": float(found.low > 0),
            "misfit": np.log(max(largest.consensus.best.misfit, 0) + 0.02),
            "unexplained": np.log(chain.unexplained.mean() + 0.005),
            "across flow": float(chain.across_flow),
        }
    return measures | _agreements(measures)


def _agreements(measures: Measures) -> Measures:
    """How firmly the two methods agree. It is telling, but too rare for a network to work out from the parts."""
    parting = measures["regime chaos"] * measures.get("parting", 0)
    repeating = measures["repeats"] * (measures["regime cycle"] + measures["regime torus"])
    mismatch = max(np.exp(measures.get("regime mismatch", 0)) - _FLOOR, _EXACT_REPEAT)
    return {
        "agreed chaos": parting * measures.get("exponent clarity", 0),
        "agreed repeat": repeating * max(np.log(_LOOSE_REPEAT / mismatch), 0) ** 2,
    }
