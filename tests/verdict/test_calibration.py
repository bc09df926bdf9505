import json

import numpy as np

from tests.accuracy.train_census_calibration import fingerprint, probes
from tsanalysis.verdict.census import calibration
from tsanalysis.verdict.census.measures import gather_evidence

TRAINED = json.loads(calibration.FILE.read_text(encoding="utf-8"))


def test_the_weights_were_trained_on_the_measures_as_they_are():
    assert list(gather_evidence(probes()["chaos"]).measures) == TRAINED["names"]
    assert fingerprint().keys() == TRAINED["fingerprint"].keys()
    moved = {
        f"{measure} of {probe}": (then, now)
        for probe, values in fingerprint().items()
        for measure, spread, then, now in zip(
            TRAINED["names"], TRAINED["spreads"], TRAINED["fingerprint"][probe], values, strict=True
        )
        # The margin is for rounding, which differs between processors.
        if not np.isclose(now, then, rtol=0, atol=0.002 + 0.01 * spread)
    }
    assert not moved, "The measures have changed. Retrain with tests/accuracy/train_census_calibration.py."
