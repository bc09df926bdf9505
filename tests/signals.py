"""Series with known answers, made once for all tests."""

from functools import cache

import numpy as np
from scipy.signal import butter, lfilter, sosfilt

import simulators


@cache
def simulated(system, n=17_500, **settings):
    values = simulators.simulate(system, n=n, **settings).to_numpy().copy()
    values.flags.writeable = False
    return values


def food_chain(b1, n=17_500):
    return simulated("hastings-powell", n, observe="x", step=1.0, b1=b1)


def lorenz(n=17_500):
    return simulated("lorenz", n, observe="x", step=0.02)


def henon(n=3000):
    return simulated("henon", n, observe="x")


def autoregression(*weights, n=6000, seed=0):
    """White noise when no weights are given."""
    return lfilter([1], [1, *(-weight for weight in weights)], np.random.default_rng(seed).normal(size=n))


def with_noise(values, share, seed=0):
    return values + share * values.std() * np.random.default_rng(seed).normal(size=len(values))


_NARROW = sosfilt(butter(3, [0.17, 0.19], "band", output="sos"), autoregression())
NOISES = {
    "narrow band": _NARROW,
    "skewed narrow band": np.exp(_NARROW / _NARROW.std()),
    "white": autoregression(),
    "red": autoregression(0.9),
    "resonant": autoregression(1.9, -0.97),
    "skewed": np.exp(0.3 * autoregression(1.6, -0.9)),
    "smoothed": np.convolve(autoregression(), np.hanning(30), "valid"),
}


def ricker_site(rate, n, seed, noise=0.05, size=None):
    """A shaken and miscounted Ricker population, by default of a random size."""
    rng, counts = np.random.default_rng(seed), [0.6]
    for shock in noise * rng.normal(size=n + 40):
        counts.append(counts[-1] * np.exp(rate * (1 - counts[-1]) + shock))
    return np.array(counts[-n:]) * np.exp(noise * rng.normal(size=n)) * (size or np.exp(rng.normal(4)))


def weather_driven(n, seed=0, rate=1.2, rain=None, noise=0.05):
    """A population whose growth follows the last step's rain, that rain, and a wind that does nothing."""
    drawn, wind, shocks = np.random.default_rng(seed).normal(size=(3, n))
    rain, counts = drawn if rain is None else rain, [0.8]
    for push in (0.3 * rain + noise * shocks)[:-1]:
        counts.append(counts[-1] * np.exp(rate * (1 - counts[-1]) + push))
    return 100 * np.array(counts), rain, wind


def fractional(hurst, n, seed=0, shocks=None):
    """Fractional Gaussian noise, from its covariances. Other `shocks(rng, count)` keep those and change the tails."""
    lags = np.minimum(np.arange(2 * n), 2 * n - np.arange(2 * n)).astype(float)
    covariances = ((lags + 1) ** (2 * hurst) + np.abs(lags - 1) ** (2 * hurst)) / 2 - lags ** (2 * hurst)
    rng = np.random.default_rng(seed)
    white = shocks(rng, 2 * n) if shocks else rng.normal(size=2 * n)
    return np.fft.ifft(np.sqrt(np.fft.fft(covariances).real.clip(0)) * np.fft.fft(white)).real[:n]


def with_gaps(values, share, length=1, seed=0):
    """About this share is missing, in gaps of this length."""
    lost = np.random.default_rng([seed, 1]).random(len(values) // length + 1) < share
    return np.where(np.repeat(lost, length)[: len(values)], np.nan, values)


def cascade(share, levels, seed=None):
    """The binomial cascade. With a seed, each split gives the larger share to a random side."""
    rng, values = np.random.default_rng(seed), np.ones(1)
    for _ in range(levels):
        left = np.full(len(values), share) if seed is None else rng.choice([share, 1 - share], len(values))
        values = np.column_stack([values * left, values * (1 - left)]).ravel()
    return values


def cascade_spectrum(share, q):
    """Its h and alpha at these moments."""
    q = np.where(q == 0, 1e-6, q)[:, None]
    shares = np.array([share, 1 - share])
    total = (shares**q).sum(axis=1)
    return (1 - np.log2(total)) / q[:, 0], -(shares**q @ np.log2(shares)) / total


def drive(kind, n, seed=0):
    """An input from 0 to 1: "random", "steps", "smooth", "square", "sine" or "one step"."""
    rng, times = np.random.default_rng([seed, 2]), np.arange(n)
    smooth = np.convolve(rng.normal(size=n + 39), np.hanning(40), "valid")
    return {
        "random": rng.random(n),
        "steps": rng.random(n)[(rng.random(n) < 0.04).cumsum()],
        "smooth": (smooth - smooth.min()) / np.ptp(smooth),
        "square": times // 70 % 2 * 1.0,
        "sine": (1 + np.sin(times / 9)) / 2,
        "one step": (times > n / 2) * 1.0,
    }[kind]


PLANTS = {
    "first order": lambda y, u: 0.9 * y[-1] + 0.5 * u,
    "second order": lambda y, u: 1.6 * y[-1] - 0.68 * y[-2] + 0.4 * u,
    "nonlinear": lambda y, u: 0.95 * y[-1] - 0.03 * y[-1] ** 2 + 0.8 * u**2,
}


def heater(plant, kind, dead_time, n=1000, noise=0.0, shocks=0.0, seed=0):
    """The temperature and the power, which first moves it `dead_time` samples later."""
    power, rises = drive(kind, n + 300, seed), [0.0, 0.0]
    for now, shock in enumerate(shocks * np.random.default_rng([seed, 3]).normal(size=n + 300)):
        rises.append(PLANTS[plant](rises, power[max(now - dead_time, 0)]) + shock)
    return 20 + with_noise(np.array(rises[-n:]), noise, seed), power[-n:]
