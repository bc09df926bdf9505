import numpy as np
import pytest

import tsanalysis as ts
from tests.signals import ricker_site
from tsanalysis.models.company.pooling import pool
from tsanalysis.models.company.sites import Company
from tsanalysis.signal.influence.stepwise import Stepwise


def pooled(own, others):
    return pool(Company.of(ts.Series(own), None, others), None)


@pytest.mark.parametrize("noise", [0.02, 0.1])
@pytest.mark.parametrize("rate", [1.5, 2.3, 3.4])
def test_sites_under_one_rule_are_seldom_dropped(rate, noise):
    sites = [[ricker_site(rate, 25, 10 * draw + site, noise) for site in range(6)] for draw in range(12)]
    assert np.mean([len(pooled(own, others).sites) for own, *others in sites]) > 4.3


@pytest.mark.parametrize(("own", "other"), [(3.0, 1.2), (1.2, 3.0), (2.8, 2.2)])
@pytest.mark.parametrize("noise", [0.02, 0.06])
def test_sites_under_another_rule_are_dropped(own, other, noise):
    others = {f"{rate} {seed}": ricker_site(rate, 25, seed, noise) for seed, rate in enumerate([own, other] * 3, 1)}
    found = pooled(ricker_site(own, 25, 0, noise), others)
    assert {name for name in others if name.startswith(str(other))} <= set(found.dropped)
    assert found.sites


def test_scales_are_matched_better_than_by_means():
    truth = [ricker_site(3.4, 25, seed, 0.01, size=1) for seed in range(10)]
    found = pooled(truth[0], [site * 10.0**power for power, site in enumerate(truth[1:], -4)])
    misfit = [np.log(site.values[0] / true[0]) for site, true in zip(found.sites, truth[1:], strict=True)]
    by_means = [np.log(truth[0].mean() / true.mean()) for true in truth[1:]]
    assert np.abs(misfit).mean() < 0.4 * np.abs(by_means).mean()


def test_each_useless_site_gets_its_reason():
    own = ricker_site(3.0, 25, 0)
    others = {"flat": np.ones(25), "copy": 2 * own, "short": own[[7, 3]], "signed": np.sin(np.arange(25.0))}
    company = Company.of(
        ts.Series(own), None, others | {"slow": ts.Series(own[::-1], 2), "good": ricker_site(3, 25, 1)}
    )
    found = pool(company, None)
    assert [site.name for site in found.sites] == ["good"]
    assert set(company.dropped) | set(found.dropped) == {*others, "slow"}


def test_left_out_errors_are_those_of_refits():
    rng = np.random.default_rng(0)
    design, target, times = rng.normal(size=(40, 3)), rng.normal(size=40), np.r_[np.arange(16), np.arange(24)]
    slopes = [np.linalg.lstsq(design[times != time], target[times != time])[0] for time in range(24)]
    naive = [((target - design @ slopes[time])[times == time] ** 2).sum() for time in range(24)]
    np.testing.assert_allclose(Stepwise.of(design, target).left_out(times), naive, rtol=0.01, atol=1e-4)
