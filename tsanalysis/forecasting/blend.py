"""The models fitted to a series, blended with the network that was trained on others.

The network does better on wandering levels, and the fitted maps where a rule holds. How much narrower their interval is
than the network's says most about which case this is.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.transform import Transform, is_abundance, standardise, usual_transforms
from tsanalysis.forecasting.fitted import GAUSSIAN_PROCESS, Combination, states_of
from tsanalysis.forecasting.learnt.network import learnt_quantiles, trained

NETWORK = "pretrained network"
# Beyond the network's reach, its last correction fades by this factor a step.
_FADING = 0.98
# Counts have nothing between zero and the smallest one seen. Below this share of it, zero is the nearer in logarithms.
_NEARER_ZERO = np.sqrt(2) - 1


@dataclass(frozen=True, eq=False)
class Blend:
    """`fitted` was learnt from `values`, whose calendar has this `season`."""

    fitted: Combination
    values: Floats
    season: float | None

    @property
    def transform(self) -> Transform:
        return self.fitted.transform

    def quantiles(self, history: Floats, horizon: int, seed: int) -> Floats:
        """The ends and the middle of the interval of what follows `history`, in the data's units, shaped (3, step)."""
        own, learnt = self.both(history, horizon, seed)
        if reach := learnt.shape[1]:
            near = own[:, :reach]
            change = blended(trained(), self.signs(history, near, learnt), near, learnt) - near
            own = own + np.hstack([change, change[:, -1:] * _FADING ** np.arange(1, horizon - reach + 1)])
        found = self.transform.inverse(np.sort(own, axis=0))
        if np.nanmin(history) == 0:
            return np.where(found < _NEARER_ZERO * history[history > 0].min(), 0, found)
        return np.maximum(found, 0) if is_abundance(history) else found

    def both(self, history: Floats, horizon: int, seed: int) -> tuple[Floats, Floats]:
        """The transformed quantiles of the fitted models, and of the network as far as it reaches."""
        own = self.fitted.quantiles(history, horizon, seed)
        learnt = learnt_quantiles(history, usual_transforms(history)[0], self.season, horizon)
        return states_of(own, self.transform, history), states_of(learnt, self.transform, history)

    def signs(self, history: Floats, own: Floats, learnt: Floats) -> Floats:
        """What speaks for the fitted models, shaped (sign, step)."""
        wider = np.log((own[2] - own[0] + 1e-3) / (learnt[2] - learnt[0] + 1e-3)).clip(-5, 1.5)
        maps = sum(weight for model, weight in self.fitted.weights.items() if model.name == GAUSSIAN_PROCESS)
        seen = history[np.isfinite(history)]
        length, unlogged = np.log(min(len(seen), 200) / 50), self.transform.kind != "log" and is_abundance(seen)
        # A fitted model expects a return to the mean, which a level that has strayed or moves slowly may not make.
        states = standardise(states_of(seen, self.transform, seen))
        strayed, slow = min(abs(states[-6:].mean()), 2), np.convolve(states, np.ones(3) / 3, "valid").std()
        steady = (maps, length, unlogged, np.mean(seen == 0), strayed, 3 * (slow - 0.8))
        return np.array(np.broadcast_arrays(1.0, wider, wider[0], *steady))

    def describe(self, step: float) -> dict[str, Any]:
        """The choices as a result's settings. The shares are those of the first step."""
        settings, (own, learnt) = self.fitted.describe(step), self.both(self.values, 1, 0)
        if not learnt.size:
            return settings
        share = float(fitted_share(trained(), self.signs(self.values, own, learnt))[0])
        models = {name: round(share * part, 3) for name, part in settings["models"].items()}
        return {**settings, "models": {NETWORK: round(1 - share, 3), **models}}


def fitted_share(weights: dict[str, Any], signs: Floats) -> Floats:
    """The say of the fitted models at each step."""
    return 1 / (1 + np.exp(-sum(weight * sign for weight, sign in zip(weights["blend.say"], signs, strict=True))))


def blended(weights: dict[str, Any], signs: Floats, own: Floats, learnt: Floats) -> Floats:
    """Transformed quantiles, widened so that they held as often as they should on real series."""
    low, middle, high = learnt + fitted_share(weights, signs) * (own - learnt)
    below, above = weights["blend.widths"]
    return np.array([middle - below * (middle - low), middle, middle + above * (high - middle)])
