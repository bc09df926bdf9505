"""Tasks are lambdas and local functions, which travel to the workers by value."""

import itertools
import os
import signal
import time
from contextlib import closing

import numpy as np
import pytest

from tsanalysis import InputError
from tsanalysis.runs.runner import Failure, run_tasks
from tsanalysis.runs.store import ResultStore, fingerprint


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_failing_task_leaves_the_others_alone(jobs):
    results = dict(run_tasks(lambda n: 12 // n if n < 4 else None, range(5), jobs=jobs))
    assert results.pop(0).reason.startswith("ZeroDivisionError")
    assert results == {1: 12, 2: 6, 3: 4, 4: None}


def test_a_killed_worker_is_replaced_and_its_task_tried_once_more(tmp_path):
    def work(task):
        first_time = task == "once" and not (tmp_path / task).exists()
        (tmp_path / task).touch()
        if first_time or task == "always":
            os.kill(os.getpid(), signal.SIGKILL)
        return task.upper()

    results = dict(run_tasks(work, ["once", "always", "fine"], jobs=2))
    assert not results.pop("always").lasting
    assert results == {"once": "ONCE", "fine": "FINE"}


def test_a_task_that_hangs_is_stopped():
    results = dict(run_tasks(lambda seconds: time.sleep(seconds) or "done", [600, 0], timeout=2))
    assert results == {600: Failure("No result within the time limit of 2 s."), 0: "done"}


def test_tasks_are_drawn_lazily_and_closing_stops_the_workers():
    tasks = itertools.count()
    with closing(run_tasks(lambda _: os.getpid(), tasks, jobs=2)) as results:
        workers = {worker for _, worker in itertools.islice(results, 20)}
    assert next(tasks) <= 22
    for worker in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)


@pytest.mark.parametrize("jobs", [0, -2, 1.5, "two"])
def test_bad_jobs_are_refused(jobs):
    with pytest.raises(InputError, match="jobs"):
        run_tasks(abs, [], jobs=jobs)


def test_store_returns_only_what_was_computed_from_the_same_input(tmp_path):
    mark = fingerprint(np.arange(3.0), {"seed": 0})
    with ResultStore(tmp_path / "saved") as store:
        store.put("lynx", mark, {"value": 0.1})
    with ResultStore(tmp_path / "saved") as store:
        assert store.get("lynx", fingerprint(np.arange(3.0), {"seed": 0})) == {"value": 0.1}
        assert store.get("lynx", fingerprint(np.arange(3.0), {"seed": 1})) is None
        assert store.get("lynx", fingerprint(np.array([0, 1, 2.5]), {"seed": 0})) is None
        assert store.get("hare", mark) is None


def test_store_leaves_another_file_alone(tmp_path):
    (tmp_path / "saved").write_text("field notes")
    with pytest.raises(InputError, match="did not write"):
        ResultStore(tmp_path / "saved")
    assert (tmp_path / "saved").read_text() == "field notes"
