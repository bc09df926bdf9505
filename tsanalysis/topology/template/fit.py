"""The template of a chaotic flow: the linking numbers of its periodic orbits, and the matrix that predicts them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.record import takes_reconstruction
from tsanalysis.core.result import Result, empty
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.kernels.crossings import linking_matrix
from tsanalysis.topology.orbits.periodic import PeriodicOrbits, checked_period, periodic_orbits
from tsanalysis.topology.orbits.symbols import checked_word
from tsanalysis.topology.return_map import THIN, ReturnMap
from tsanalysis.topology.section.poincare import Section
from tsanalysis.topology.template.algebra import MOST_STRIPS, Strands, is_continuous, mirrored
from tsanalysis.topology.template.loops import Loops, Waveform

# As shares of the time between the series' maxima. The first wins a tie.
_DELAYS = (1 / 12, 1 / 8, 1 / 6, 1 / 32, 1 / 4)
_FITTED_ORBITS = 24
_MOST_ORBITS = 100
_PAIRS_PER_ENTRY = 3
_LEAST_MEASURED = 0.6
_LEAST_AGREEMENT = 0.9


class Template(Result, kind="template"):
    """The linking `matrix` of the strips that bear `symbols`, or None with a reason.

    `measured[i, j]` is the linking number of `words[i]` and `words[j]` in the reconstruction, NaN where the data leave
    it open, and `predicted[i, j]` the matrix's. They are equal for the share `agreement` of the `pairs` measured. Of
    the two mirror images, this is the one whose linking numbers have a positive sum.
    """

    name: str
    matrix: Ints | None = None
    symbols: tuple[int, ...] = ()
    words: tuple[str, ...] = ()
    measured: Floats = empty((0, 0))
    predicted: Ints | None = None
    pairs: int = 0
    agreement: float | None = None
    thickness: float | None = None

    @property
    def mirror(self) -> Ints | None:
        """The matrix of the mirror image, which one scalar series cannot tell from `matrix`."""
        return None if self.matrix is None else mirrored(self.matrix)

    def linking_number(self, first: str, second: str) -> int | None:
        """How often two orbits wind round each other, as measured. None if the data leave it open."""
        words = [checked_word(first), checked_word(second)]
        if words[0] == words[1]:
            raise InputError(f"A linking number needs two different orbits, and both of these are {words[0]}.")
        if unknown := [word for word in words if word not in self.words]:
            raise InputError(f"No orbit {unknown[0]} was measured. The words are: {', '.join(self.words) or 'none'}.")
        number = self.measured[self.words.index(words[0]), self.words.index(words[1])]
        return None if np.isnan(number) else int(number)

    def matches(self, other: Template | ArrayLike) -> bool:
        """Whether another template or linking matrix is this one or its mirror image."""
        matrices = [source.matrix if isinstance(source, Template) else source for source in (self, other)]
        if any(matrix is None for matrix in matrices):
            raise InputError("There is no linking matrix to compare. The template's reason says why.")
        return any(np.array_equal(ours, matrices[1]) for ours in (self.matrix, self.mirror))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class _Trial:
    """The linking numbers at one delay, and the matrices that fit them equally well."""

    delay: float
    matrices: list[Ints]
    explained: float


@takes_reconstruction()
def template(
    series: SeriesLike | Section | ReturnMap | PeriodicOrbits,
    *,
    max_period: int = 6,
    delay: int | None = None,
    step: float | None = None,
) -> Template:
    """The branched surface that carries a flow's periodic orbits (Birman and Williams 1983), as a linking matrix.

    Each orbit is rebuilt twice, from different loops of the record, in the coordinates x(t - delay), x(t),
    x(t + delay). A linking number is half the sum of two orbits' signed crossings, and counts as measured if both
    copies give it. The matrix and the delay are fitted to the 24 shortest orbits, and the matrix is returned only if it
    predicts at least 90 % of the measured numbers, those of the longer orbits included.
    """
    check_whole("delay", delay)
    found = _orbits_of(series, checked_period(max_period), step)
    max_period = min(max_period or 6, found.settings["max_period"])
    settings = {key: found.settings[key] for key in ("section", "threshold")} | {"max_period": max_period}
    result = Template(name=found.name, unit=found.unit, thickness=found.thickness, settings=settings)
    orbits = [orbit for orbit in found.orbits if orbit.certain and len(orbit.word) <= max_period][:_MOST_ORBITS]
    if reason := _why_no_strips(found, len(orbits)):
        return replace(result, reason=reason)
    loops = _loops(found)
    if delay is not None and delay > loops.length:
        raise InputError(f"delay must be shorter than a loop, which lasts {loops.length:.0f} samples, not {delay}.")
    words = [orbit.word for orbit in orbits]
    waveforms = [loops.waveforms(orbit.points) for orbit in orbits]
    fitted = words[:_FITTED_ORBITS]
    digits = _digits(fitted)
    delays = [float(delay)] if delay else [share * loops.turn for share in _DELAYS]
    trials = [_trial(fitted, waveforms[:_FITTED_ORBITS], tried) for tried in delays]
    best = max(trials, key=lambda trial: (len(trial.matrices) == 1, trial.explained))
    # A strip that only the long orbits visit has no fitted entries to test.
    kept = [index for index, word in enumerate(words) if set(_digits([word])) <= set(digits)]
    measured = _measured([waveforms[index] for index in kept], best.delay)
    result = replace(
        result,
        symbols=tuple(digits),
        words=tuple(words[index] for index in kept),
        measured=measured,
        pairs=len(_known_pairs(measured)),
        settings={**settings, "delay": best.delay},
        notes=_notes(found, digits, best, trials),
    )
    return _checked(result, best.matrices)


def _orbits_of(source: Any, max_period: int, step: float | None) -> PeriodicOrbits:
    if not isinstance(source, PeriodicOrbits):
        return periodic_orbits(source, max_period=max_period, step=step)
    if step is not None:
        raise InputError("Periodic orbits already have their step. Give the step to ts.periodic_orbits.")
    return source


def _why_no_strips(found: PeriodicOrbits, certain: int) -> str | None:
    if (found.thickness or 0) > THIN:
        return f"the return map is too thick for a template (thickness {found.thickness:.2f}, limit {THIN})"
    if found.reason:
        return found.reason
    if found.settings["section"] == "samples":
        return "the series is a map, or a flow sampled too coarsely to follow, so its orbits are not curves that link"
    if found.workings.torn:
        return "the return map is torn, so its branches are not strips that pass once round the attractor"
    if certain < 2:
        return f"linking needs at least two orbits that are not in doubt, and there are {certain}"
    return None


def _loops(found: PeriodicOrbits) -> Loops:
    # The thicker the map, the more loops it takes to average the noise away.
    neighbours = int(np.clip((found.thickness or 0) * found.cycles / 8, 6, 40))
    curve = found.workings.map.section.workings.curve
    assert curve is not None
    return Loops(curve, *found.workings.record(), neighbours)


def _digits(words: Sequence[str]) -> list[int]:
    return sorted(map(int, set("".join(words))))


def _measured(waveforms: Sequence[tuple[Waveform, Waveform]], delay: float) -> Floats:
    first, second = (linking_matrix([copies[k].embedded(delay) for copies in waveforms]) for k in (0, 1))
    known = (first == second) & ~np.eye(len(first), dtype=bool)
    return np.where(known, first if first[known].sum() >= 0 else -first, np.nan)


def _known_pairs(measured: Floats) -> Ints:
    return np.argwhere(np.triu(np.isfinite(measured)))


def _trial(words: Sequence[str], waveforms: Sequence[tuple[Waveform, Waveform]], delay: float) -> _Trial:
    measured, digits = _measured(waveforms, delay), _digits(words)
    pairs = _known_pairs(measured)
    if len(digits) > MOST_STRIPS:
        return _Trial(delay, [], 0.0)
    strands = Strands(words, digits)
    matrices = strands.best_matrices(pairs, measured[tuple(pairs.T)].astype(np.int64))
    hits = np.count_nonzero(strands.linking(matrices[0]) == measured) if matrices else 0
    return _Trial(delay, matrices, hits / (len(words) * (len(words) - 1)))


def _checked(result: Template, matrices: list[Ints]) -> Template:
    """The result with its matrix if that passes every check, and otherwise with the reason."""
    strips, count = len(result.symbols), len(result.words)
    if strips > MOST_STRIPS:
        return replace(result, reason=f"the orbits visit {strips} strips, and at most {MOST_STRIPS} can be fitted")
    if result.pairs < _LEAST_MEASURED * count * (count - 1) / 2:
        reason = f"the orbits pass too close together to measure more than {result.pairs:,} of their linking numbers"
        return replace(result, reason=f"{reason}; try a longer or cleaner record, or another variable")
    if strips < 2 or len(matrices) != 1 or result.pairs < _PAIRS_PER_ENTRY * strips * (strips + 1) / 2:
        reason = f"the {count} orbits are too few to fix a linking matrix and test it"
        return replace(result, reason=f"{reason}; try a larger max_period or a longer record")
    predicted = Strands(result.words, result.symbols).linking(matrices[0])
    agreement = np.count_nonzero(predicted == result.measured) / 2 / result.pairs
    result = replace(result, predicted=predicted, agreement=agreement)
    cause = "three delay coordinates of this variable may not unfold the attractor"
    if agreement < _LEAST_AGREEMENT:
        return replace(result, reason=f"the best matrix predicts only {agreement:.0%} of the linking numbers: {cause}")
    if not is_continuous(matrices[0], result.symbols):
        return replace(result, reason=f"the strips of the best matrix do not join up at the folds: {cause}")
    return replace(result, matrix=matrices[0])


def _notes(found: PeriodicOrbits, digits: list[int], best: _Trial, trials: list[_Trial]) -> tuple[str, ...]:
    notes = list(found.workings.map.section.notes)
    if unvisited := sorted(set(found.symbols) - set(digits)):
        notes.append(f"No short orbit visits branch {' or '.join(map(str, unvisited))}, so the matrix leaves it out.")
    notes += [
        f"At a delay of {trial.delay:.3g} samples the matrix {trial.matrices[0].tolist()} fits too, so the template "
        "depends on the reconstruction."
        for trial in trials
        if len(trial.matrices) == 1 == len(best.matrices)
        and is_continuous(trial.matrices[0], digits)
        and trial.explained >= _LEAST_AGREEMENT
        and not any(np.array_equal(trial.matrices[0], same) for same in (best.matrices[0], mirrored(best.matrices[0])))
    ]
    return tuple(notes)
