"""The long-series tools against nolds, NeuroKit2 and nolitisea, at 17,500 samples."""

import neurokit2
import nolds
from nolitisea.dimension.d2 import d2
from nolitisea.lyapunov.lyap_spec import lyap_spec
from timing import corr_dim_seconds, reference_values, seconds, seconds_once, show

import tsanalysis as ts

DELAY = 6


def neurokit_dimensions(x):
    for method in ("fnn", "afnn"):
        neurokit2.complexity_dimension(x, delay=DELAY, dimension_max=8, method=method)


if __name__ == "__main__":
    x = reference_values()
    sums = seconds(lambda: ts.correlation_dimension(x, delay=DELAY))
    show("correlation sums, against nolds.corr_dim", sums, corr_dim_seconds(), 30)
    few = x[:5000]  # On all the samples, d2 takes over a minute.
    ours = seconds(lambda: ts.correlation_dimension(few, delay=DELAY))
    show("correlation sums of 5,000, against nolitisea d2", ours, seconds_once(lambda: d2(few, 8, DELAY, 24)), "–")

    show("automatic exponent, against nolds.corr_dim", seconds(lambda: ts.lyapunov(x)), corr_dim_seconds(), 75)
    spectrum = seconds(lambda: ts.lyapunov(x, delay=DELAY, dimension=3))
    theirs = seconds_once(lambda: nolds.lyap_e(x, emb_dim=13, matrix_dim=3, min_tsep=24))
    show("spectrum, against nolds.lyap_e", spectrum, theirs, 50)
    thinned = x[::DELAY].copy()
    show("spectrum, against nolitisea lyap_spec", spectrum, seconds(lambda: lyap_spec(thinned, 3, dt=DELAY), 1), "–")

    ours = seconds(lambda: (ts.false_neighbours(x, delay=DELAY), ts.cao(x, delay=DELAY)))
    show("false neighbours and Cao, against NeuroKit2", ours, seconds_once(lambda: neurokit_dimensions(x)), 10)
