import numpy as np

import tsanalysis as ts
from tests.signals import ricker_site, weather_driven


def test_sites_too_short_alone_give_a_verdict_together():
    for rate, label in ((3.0, "chaotic"), (1.3, "stochastic")):
        own, *others = (ricker_site(rate, 18, seed) for seed in range(8))
        verdict = ts.classify(own, replicates=others)
        assert (ts.classify(own).label, verdict.label) == ("undetermined", label)
        assert len(verdict.pooled) >= 5 and (verdict.value > 0) == (label == "chaotic")


def test_a_site_of_a_few_values_borrows_no_verdict_and_zeros_spoil_nothing():
    others = [ricker_site(3.0, 25, seed) for seed in range(5)]
    for own in ([3.0, 8, 5], [0.0], np.zeros(30), np.ones(15)):
        verdict = ts.classify(own, replicates=others)
        assert verdict.label == "undetermined" and len(verdict.dropped) == 5
        assert not ts.forecast(own, replicates=others).pooled


def test_calm_sites_cut_off_at_a_limit_of_detection_are_not_chaos():
    runs = (np.maximum(np.round(weather_driven(120, seed)[0] / 20) - 4, 0).reshape(4, 30) for seed in range(8))
    assert "chaotic" not in [ts.classify(own, replicates=others).label for own, *others in runs]


def test_chaos_that_comes_from_a_driver_is_not_the_series_own():
    outside = ricker_site(3.0, 90, 0, noise=0.005, size=1)
    counts = weather_driven(90, rain=(outside - 1) / outside.std(), noise=0.02)[0]
    verdict = ts.classify(counts, drivers={"food": outside})
    assert ts.classify(counts).label == "chaotic"
    assert verdict.label == "stochastic" and verdict.high < 0 and "food" in verdict.reason


def test_chaos_under_weather_stays_chaos():
    counts, rain, _ = weather_driven(80, rate=3.2)
    verdict = ts.classify(counts, drivers={"rain": rain})
    assert (verdict.label, verdict.drivers) == ("chaotic", ("rain",)) and verdict.low > 0
    assert len(verdict.local) == len(verdict.times) == 80


def test_a_useless_driver_changes_nothing_but_the_notes():
    counts, _, wind = weather_driven(60)
    alone, verdict = ts.classify(counts), ts.classify(counts, drivers={"wind": wind})
    assert (verdict.p_chaos, verdict.value, list(verdict.dropped)) == (alone.p_chaos, alone.value, ["wind"])


def test_where_company_cannot_be_used_the_verdict_says_so():
    counts, rain, _ = weather_driven(40)
    for values, method in ((counts, "smap"), (np.ones(40), "auto"), (counts[:8], "auto")):
        assert list(ts.classify(values, method=method, drivers={"rain": rain}).dropped) == ["rain"]


def test_an_analysis_hands_its_company_to_the_verdict_and_the_forecast():
    counts, rain, _ = weather_driven(50)
    analysis = ts.analyse(counts, drivers={"rain": rain})
    assert analysis.verdict.drivers == analysis.forecast.drivers == ("rain",)
