"""`score_links`: run methods on tables whose links are known."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from itertools import permutations, product
from typing import Any

import numpy as np
import pandas as pd

from simulators.errors import unknown
from simulators.webs import KINDS, draw
from tsanalysis.benchmark.estimators import LINKS, Estimator, estimators_of, installed
from tsanalysis.benchmark.grid import lengths, several, shares
from tsanalysis.benchmark.ledger import Ledger, time_limit
from tsanalysis.benchmark.links.scores import TABLE, LinkScores
from tsanalysis.benchmark.links.trial import Trial, run_trial
from tsanalysis.benchmark.refusals import simulation_errors
from tsanalysis.core.errors import check_whole
from tsanalysis.core.progress import Progress
from tsanalysis.core.settings import check_settings
from tsanalysis.coupling.links.search import check_level
from tsanalysis.runs.runner import Failure, run_tasks, worker_count
from tsanalysis.runs.store import ResultStore, fingerprint

_USUAL = ("tsanalysis", "pyEDM", "tigramite")
_LENGTHS, _REPEATS = (40, 60, 100), 5


def score_links(
    estimators: Any = None,
    *,
    webs: str | Sequence[str] | None = None,
    n: int | Sequence[int] | None = None,
    noise: float | Sequence[float] | None = None,
    missing: float | Sequence[float] | None = None,
    repeats: int | None = None,
    level: float = 0.05,
    seed: int = 0,
    timeout: float | None = None,
    store: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> LinkScores:
    """Count the real links that methods find, and the false ones that they report, all on the same tables.

    `estimators` is a name ("tsanalysis", "pyEDM", "tigramite"), a function, a list of these, or a dict from labels to
    them. A function takes a DataFrame with a column for each series. It returns a dict from (cause, effect) to a
    p-value or to True or False, a square array of these with a row for each cause, or a set of the linked pairs.
    A p-value of at most `level` calls a link.

    `webs` names kinds of `simulators.webs`, or the groups "tuning" (the default), "held-out" and "clean". Each is drawn
    `repeats` times (5) at each length `n` (40, 60 and 100), error `noise` (by default drawn for each table) and share
    `missing`. The other settings are those of `score`.
    """
    check_level(level)
    check_settings(seed=seed)
    check_whole("repeats", repeats, most=100_000)
    axes = (
        _kinds(webs),
        lengths(n) or _LENGTHS,
        shares("noise", noise, below=math.inf) or (None,),
        shares("missing", missing, below=1) or (0.0,),
        range(repeats or _REPEATS),
    )
    limit, jobs = time_limit(timeout, scheduler), -1 if jobs is None and scheduler is None else jobs
    worker_count(jobs, scheduler)
    estimators, absent = installed(_USUAL, LINKS) if estimators is None else (estimators, [])
    chosen = estimators_of(estimators, LINKS)
    with ExitStack() as stack:
        ledger = Ledger(None if store is None else stack.enter_context(ResultStore(store)), limit)
        run = _Run(axes, chosen, float(level), int(seed or 0), ledger, progress)
        finished = run_tasks(run_trial, run.trials(), jobs=jobs, scheduler=scheduler, timeout=limit)
        for trial, outcome in stack.enter_context(closing(finished)):
            run.finish(trial, outcome)
    settings = {"n": axes[1], "noise": None if noise is None else axes[2], "missing": axes[3], "repeats": len(axes[4])}
    rows = tuple(row for table in run.rows.values() for row in table)
    failures = {(row["estimator"], row["reason"]): None for row in rows if row["status"] == "failed"}
    return LinkScores(
        estimators={estimator.name: estimator.about for estimator in chosen},
        rows=rows,
        settings={"webs": axes[0], **settings, "level": float(level), "seed": seed, "timeout": limit},
        notes=(
            *(f"{estimator.name} is {estimator.about}." for estimator in chosen),
            *(f"{package} is not installed, so it was left out." for package in absent),
            *(f"{name} failed: {reason}" for name, reason in list(failures)[:10]),
        ),
    )


def _kinds(webs: Any) -> tuple[str, ...]:
    choices = KINDS | {kind: (kind,) for kinds in KINDS.values() for kind in kinds}
    names = several("webs", webs) or ("tuning",)
    if strange := [name for name in names if not isinstance(name, str) or name not in choices]:
        with simulation_errors():
            raise unknown("web", strange[0], choices)
    return tuple(dict.fromkeys(kind for name in names for kind in choices[name]))


@dataclass
class _Run:
    """The rows of each trial, in the order of the `axes` whatever the order in which they finish."""

    axes: tuple[Sequence[Any], ...]
    estimators: list[Estimator]
    level: float
    seed: int
    ledger: Ledger
    progress: Progress | None
    rows: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    _done: int = 0

    def trials(self) -> Iterator[Trial]:
        """The trials that have no saved answer. Tables are made as they are needed."""
        for design in product(*self.axes):
            kind, n, noise, missing, repeat = design
            # Each length has webs of its own, so that all tables at one noise and share missing are independent.
            rng = np.random.default_rng([self.seed, n, repeat])
            seed = int(rng.integers(2**32))
            with simulation_errors():
                web = draw(kind, n, seed=seed, noise=noise)
            table = pd.DataFrame(web.series).mask(rng.random((n, len(web.series))) < missing)
            truth = [
                dict(zip(TABLE, design, strict=True))
                | {"cause": pair[0], "effect": pair[1], "real": pair in web.links, "relation": web.pairs[pair]}
                for pair in permutations(web.series, 2)
            ]
            for estimator in self.estimators:
                trial = Trial(ascii([LINKS, estimator.name, self.seed, *design]), estimator, table, seed)
                self.rows[trial.key] = [{"estimator": estimator.name, **pair} for pair in truth]
                if saved := self.ledger.recall(trial.key, partial(_fingerprint, trial)):
                    self._record(trial.key, saved)
                else:
                    yield trial

    def finish(self, trial: Trial, outcome: dict[str, Any] | Failure) -> None:
        """Save and record the answers or a failure."""
        self._record(trial.key, self.ledger.enter(trial.key, partial(_fingerprint, trial), outcome))

    def _record(self, key: str, outcome: dict[str, Any]) -> None:
        rows = self.rows[key]
        for row, answer in zip(rows, outcome.get("answers", [None] * len(rows)), strict=True):
            p_value = None if isinstance(answer, bool) else answer
            row |= {
                "status": "failed" if outcome["failed"] else "declined" if answer is None else "answered",
                "p_value": p_value,
                "called": bool(answer) if p_value is None else p_value <= self.level,
                "seconds": outcome.get("seconds"),
                "reason": outcome.get("reason"),
            }
        self._done += 1
        if self.progress:
            total = math.prod(map(len, self.axes)) * len(self.estimators)
            self.progress(f"{rows[0]['estimator']} on {rows[0]['web']}", self._done, total)


def _fingerprint(trial: Trial) -> str:
    return fingerprint(trial.estimator.identity, trial.table.to_numpy(), trial.seed)
