"""In processes of their own, since the test runner has threads, and a process with threads must not be copied."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="work is done aside only on Linux")
LYNX = Path(__file__).parents[2] / "data" / "lynx.csv"
OPENING = "import os, threading, time\nfrom tsanalysis.cli.aside import Aside, can_work_aside\nhere = os.getpid()\n"


def python(*arguments, threads=2):
    environment = os.environ | {"TSANALYSIS_THREADS": str(threads)}
    done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "code",
    [
        pytest.param("with Aside(os.getpid) as aside: print(aside.result() != here)", id="done elsewhere"),
        pytest.param("with Aside(lambda: bytes(10**6)) as aside: print(len(aside.result()) == 10**6)", id="large"),
        pytest.param("with Aside(lambda: 1 / (os.getpid() == here)) as aside: print(aside.result() == 1)", id="fails"),
        pytest.param(
            "with Aside(lambda: os.getpid() == here or os.kill(os.getpid(), 9)) as aside: print(aside.result())",
            id="dies",
        ),
        pytest.param(
            "with Aside(lambda: time.sleep(600)) as aside: pass\nprint(aside.core_is_free.is_set())", id="left"
        ),
        pytest.param(
            "def refuse(): raise BlockingIOError\nos.fork = refuse\n"
            "with Aside(os.getpid) as aside: print(aside.result() == here)",
            id="no process allowed",
        ),
        pytest.param(
            "alone = can_work_aside()\nthreading.Thread(target=time.sleep, args=[600], daemon=True).start()\n"
            "print(alone and not can_work_aside())",
            id="not beside a thread",
        ),
    ],
)
def test_work_aside(code):
    assert python("-c", OPENING + code) == "True\n"


def test_three_processes_write_the_same_results_and_page_as_one(tmp_path):
    def written(threads):
        page = tmp_path / "lynx.html"
        return python(
            "-m", "tsanalysis", "analyse", LYNX, "--json", "--output", page, threads=threads
        ), page.read_text()

    assert written(2) == written(1)
