"""Integrate a flow by the Dormand-Prince 5(4) pair with step control and dense output.

Dormand and Prince (1980); the continuous extension is in Hairer, Norsett and Wanner, Solving Ordinary Differential
Equations I, section II.6. The integrator's steps do not depend on the sampling step.
"""

import math

import numpy as np

from simulators.engine.states import BOUND, kick, orthonormalise
from simulators.primitives.compiled import evaluate, kernel

_STAGES = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_DENSE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)
_LOG_BOUND = math.log(BOUND)
_STEPS_PER_QR = 6
# The most that a step times the Jacobian's spectral radius may be. Near an equilibrium the error alone would let the
# step grow until it is unstable, and the series would jitter at the level of the tolerance for ever.
_STABLE_STEP = 1.5
_STEPS_PER_PROBE, _PROBE_ROUNDS = 32, 8
STEPS_PER_CALL = 1_000_000


@kernel
def advance_flow(
    code: int,
    parameters: np.ndarray,
    state: np.ndarray,
    limits: np.ndarray,
    clock: np.ndarray,
    step: float,
    kicks: np.ndarray,
    samples: np.ndarray,
    growth: np.ndarray,
) -> bool:
    """Fill `samples` with the states 1, 2, … steps ahead, and return False if the run fails.

    `state` moves along. After the variables it holds a tangent vector for each entry of `growth`, which gathers their
    log stretching. The rows of `limits` are each variable's absolute tolerance, relative tolerance (0 for a logarithm),
    floor, and its unit and tolerance in tangent vectors. `kicks`, unless empty, is the process noise at each sample.
    `clock` is the time, the samples filled and the next step to try: the kernel pauses after STEPS_PER_CALL steps, so
    that Ctrl-C works, and resumes from it.
    """
    count, size = samples.shape
    tangents, total = len(growth), len(state)
    absolute, relative, floors, units = limits[0], limits[1], limits[2], limits[3]
    slopes, trial, slope = np.empty((7, total)), np.empty(total), np.empty(total)
    time, done, wanted = clock[0], int(clock[1]), clock[2]
    evaluate(code, state, parameters, slopes, tangents)
    since_qr, probe, image = 0, np.ones(2 * size), np.empty(2 * size)
    longest = math.inf
    for attempt in range(STEPS_PER_CALL):
        if attempt % _STEPS_PER_PROBE == 0:
            longest = _longest_stable_step(code, parameters, state, probe, image)
        target = done + 1 if len(kicks) else count
        last = wanted >= target * step - time
        h = target * step - time if last else wanted
        for stage in range(6):
            for i in range(total):
                rise = 0.0
                for j in range(stage + 1):
                    rise += _STAGES[stage, j] * slopes[j, i]
                trial[i] = state[i] + h * rise
            evaluate(code, trial, parameters, slope, tangents)
            for i in range(total):
                slopes[stage + 1, i] = slope[i]

        error = 0.0
        for i in range(total):
            miss = 0.0
            for j in range(7):
                miss += _ERROR[j] * slopes[j, i]
            if i >= size:
                allowed = limits[4, i % size]
            elif relative[i] == 0:
                allowed = absolute[i]
            else:  # A population with inflow may start from zero, and has hardly any absolute tolerance.
                allowed = relative[i] * (absolute[i] / relative[i] + abs(state[i] if floors[i] else trial[i]))
            error += (h * miss / allowed) ** 2
        error /= size
        if not error <= 1:
            wanted = h * (max(0.2, 0.9 * error**-0.1) if error < math.inf else 0.2)
            if wanted < 1e-15 * time + 1e-300:
                return False
            continue
        for i in range(size):
            if not (floors[i] <= trial[i] + absolute[i] < BOUND if relative[i] else trial[i] < _LOG_BOUND):
                state[i] = trial[i]
                return False

        while done < target and (last or (done + 1) * step < time + h):
            part = ((done + 1) * step - time) / h if h else 0.0
            for i in range(size):
                rise, bulge = 0.0, _DENSE[6] * slopes[6, i]
                for j in range(6):
                    rise += _STAGES[5, j] * slopes[j, i]
                    bulge += _DENSE[j] * slopes[j, i]
                lead = slopes[0, i] - rise
                bend = lead + part * (rise - slopes[6, i] - lead + (1 - part) * bulge)
                samples[done, i] = state[i] + h * part * (rise + (1 - part) * bend)
            done += 1
        for i in range(total):
            state[i] = trial[i]
            slopes[0, i] = slopes[6, i]
        time = target * step if last else time + h
        if not last:
            wanted = h * min(5.0, max(0.5, longest / h), 0.9 * (error + 1e-30) ** -0.1)
        clock[0], clock[1], clock[2] = time, done, wanted

        since_qr += 1
        if last and len(kicks):
            kick(state, floors, kicks[done - 1])
            for i in range(size):
                samples[done - 1, i] = state[i]
        if last or (tangents and since_qr == _STEPS_PER_QR):
            orthonormalise(state, units, growth)
            evaluate(code, state, parameters, slopes, tangents)
            since_qr = 0
        if done == count:
            break
    return True


@kernel
def _longest_stable_step(
    code: int, parameters: np.ndarray, state: np.ndarray, probe: np.ndarray, image: np.ndarray
) -> float:
    """By power iteration on the second half of `probe`, averaged over rounds because one misjudges a spiral."""
    size, stretch = len(probe) // 2, 0.0
    for i in range(size):
        probe[i] = state[i]
    for _ in range(_PROBE_ROUNDS):
        evaluate(code, probe, parameters, image, 1)
        length = 0.0
        for i in range(size):
            length = max(length, abs(image[size + i])) if math.isfinite(image[size + i]) else math.inf
        sound = 0 < length < math.inf
        for i in range(size):  # A trace of every direction is kept, as any may become the fastest.
            probe[size + i] = image[size + i] / length + 1e-9 if sound else 1.0
        if not sound:
            return math.inf
        stretch += math.log(length)
    return _STABLE_STEP / math.exp(stretch / _PROBE_ROUNDS)
