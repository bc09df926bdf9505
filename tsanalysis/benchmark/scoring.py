"""Score estimators against the truth that equations give."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from simulators.observer import NOISE_KINDS
from tsanalysis.benchmark.cases import Case, Truth
from tsanalysis.benchmark.estimators import LINKS, QUANTITIES, Estimator, estimators_of, installed
from tsanalysis.benchmark.grid import Grid, grid_of, several
from tsanalysis.benchmark.ledger import Ledger, time_limit
from tsanalysis.benchmark.metrics import judge
from tsanalysis.benchmark.refusals import simulation_errors
from tsanalysis.benchmark.scores import COLUMNS, Scores
from tsanalysis.benchmark.systems import cases_of
from tsanalysis.benchmark.trial import Trial, answer_of, run_trial
from tsanalysis.core.errors import InputError
from tsanalysis.core.settings import check_settings
from tsanalysis.runs.runner import Failure, run_tasks, worker_count
from tsanalysis.runs.store import ResultStore, fingerprint


def score(
    estimators: Any = None,
    *,
    quantity: str = "lyapunov",
    preset: str = "quick",
    systems: Any = None,
    observe: str | Sequence[str] | None = None,
    n: int | Sequence[int] | None = None,
    noise: float | Sequence[float] | None = None,
    noise_kind: str | None = None,
    missing: float | Sequence[float] | None = None,
    repeats: int | None = None,
    seed: int = 0,
    timeout: float | None = None,
    store: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Scores:
    """Run estimators of the largest exponent ("lyapunov") or of the "dimension" on series whose truth is known.

    `estimators` is a name such as "tsanalysis" or "nolds", a function, a list of these, or a dict from labels to
    them. A function takes an array with NaN at gaps and returns an exponent per sample; if it has a parameter `step`,
    it gets that too and answers per unit time. It may return a number, None, (value, low, high), a verdict's label,
    True or False for chaos, or a dict or object with value, low, high and label.

    `preset` is "quick", "reference", "census" or "dysts". `systems`, `observe`, `n`, `noise` and `missing`, each one
    value or a list, and `repeats` replace its axes. A system is a name, a name with settings such as
    "hastings-powell:b1=2.9,observe=z", a `simulators.System`, a dict of "system" and settings, or a group.

    An estimator that raises, crashes or takes more than `timeout` seconds (120; math.inf for no limit) gives a row
    with the reason. `store` is a file that keeps finished rows, so that the same call goes on where it stopped. The
    work goes to a process on each core, or `jobs` of them, or the Dask cluster at `scheduler`.
    """
    if quantity == LINKS:
        raise InputError("Links are scored on tables and not on single series. Call score_links.")
    if quantity not in QUANTITIES:
        raise InputError(f"quantity must be one of {', '.join(QUANTITIES)}, not {quantity!r}.")
    if noise_kind not in (None, *NOISE_KINDS):
        raise InputError(f"noise_kind must be one of {', '.join(NOISE_KINDS)}, not {noise_kind!r}.")
    check_settings(seed=seed)
    grid, limit = grid_of(preset, systems, n, noise, missing, repeats), time_limit(timeout, scheduler)
    jobs = -1 if jobs is None and scheduler is None else jobs
    worker_count(jobs, scheduler)
    notes = []
    if estimators is None:
        estimators, absent = installed(grid.estimators, quantity)
        notes += [f"{package} is not installed, so it was left out." for package in absent]
    chosen = estimators_of(estimators, quantity)
    with simulation_errors():
        cases = cases_of(grid.systems, several("observe", observe))

    with ExitStack() as stack:
        saved = None if store is None else stack.enter_context(ResultStore(store))
        run = _Run(cases, grid, chosen, quantity, noise_kind, int(seed or 0), Ledger(saved, limit), progress)
        finished = run_tasks(run_trial, run.trials(), jobs=jobs, scheduler=scheduler, timeout=limit)
        for trial, outcome in stack.enter_context(closing(finished)):
            run.finish(trial, outcome)
    if not run.rows:
        raise InputError(f"No series could be made. {next(iter(run.notes))}")
    settings = {"n": grid.n, "noise": grid.noise, "missing": grid.missing, "repeats": grid.repeats, "seed": seed}
    return Scores(
        quantity=quantity,
        estimators={estimator.name: estimator.about for estimator in chosen},
        rows=tuple(run.rows.values()),
        unit="time unit",
        settings={**settings, "noise_kind": noise_kind, "timeout": limit},
        notes=(*notes, *run.notes),
    )


@dataclass
class _Run:
    """The rows of a benchmark, in the grid's order whatever the order in which they finish."""

    cases: list[Case]
    grid: Grid
    estimators: list[Estimator]
    quantity: str
    noise_kind: str | None
    seed: int
    ledger: Ledger
    progress: Callable[[str, int, int], None] | None
    rows: dict[str, dict[str, Any]] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    _truths: dict[str, Truth] = field(default_factory=dict)
    _done: int = 0

    def trials(self) -> Iterator[Trial]:
        """The trials that have no saved answer. Series are made as they are needed."""
        for case, n, noise, missing, repeat in product(*self._axes()):
            design = {"n": n, "noise": noise, "missing": missing, "repeat": repeat}
            try:
                with simulation_errors(), warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always")
                    sample = case.sample(**design, noise_kind=self.noise_kind, seed=self.seed)
            except InputError as error:
                self.notes[f"Series of {case.system} at n = {n} were left out: {error}"] = None
                self._advance(case.system, len(self.estimators))
                continue
            self.notes |= dict.fromkeys(str(warning.message) for warning in caught)
            where = {"quantity": self.quantity, "system": case.system, "observe": case.observe, **design}
            where |= {"step": sample.step, "noise_kind": self.noise_kind or case.noise_kind}
            seed = int(np.random.default_rng([self.seed, repeat]).integers(2**32))
            for estimator in self.estimators:
                key = ascii([estimator.name, self.seed, *where.values()])
                self.rows[key], self._truths[key] = {"estimator": estimator.name, **where}, sample.truth
                trial = Trial(key, estimator, self.quantity, sample.values, sample.step, seed)
                if saved := self.ledger.recall(key, partial(_fingerprint, trial)):
                    self._record(key, saved)
                else:
                    yield trial

    def finish(self, trial: Trial, outcome: dict[str, Any] | Failure) -> None:
        """Save and record an answer or a failure."""
        self._record(trial.key, self.ledger.enter(trial.key, partial(_fingerprint, trial), outcome))

    def _record(self, key: str, answer: dict[str, Any]) -> None:
        row, answer = self.rows[key], answer_of(None) | answer
        answered = answer["value"] is not None or answer["label"] not in (None, "undetermined")
        status = "failed" if answer["failed"] else "answered" if answered else "declined"
        row = row | answer | judge(answer, self._truths.pop(key), self.quantity, row["n"], row["step"])
        self.rows[key] = {name: (row | {"status": status}).get(name) for name in COLUMNS}
        self._advance(f"{row['estimator']} on {row['system']}", 1)

    def _axes(self) -> tuple[Sequence[Any], ...]:
        return self.cases, self.grid.n, self.grid.noise, self.grid.missing, range(self.grid.repeats)

    def _advance(self, doing: str, count: int) -> None:
        self._done += count
        if self.progress:
            self.progress(doing, self._done, math.prod(map(len, self._axes())) * len(self.estimators))


def _fingerprint(trial: Trial) -> str:
    return fingerprint(trial.estimator.identity, trial.values, trial.step, trial.seed)
