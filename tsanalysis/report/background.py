"""Draw figures in a second process while the first goes on computing. matplotlib cannot use a second thread."""

import gc
import json
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Self

from tsanalysis.report.views import Data


class BackgroundDrawing:
    """A drawing process that ends with its input, so it never outlives this one. If it fails, nothing is drawn."""

    def __init__(self) -> None:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._process = subprocess.Popen([sys.executable, "-P", "-m", __name__], text=True, **pipes)  # type: ignore[call-overload]
        # A write waits while the process is busy.
        self._sender = ThreadPoolExecutor(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        """End the process, whatever it is doing."""
        self._process.kill()
        self._sender.shutdown()
        with suppress(OSError), self._process:
            pass

    def hold_until(self, event: threading.Event) -> None:
        """Draw nothing more until this is set, which must happen before the process is stopped."""
        self._sender.submit(event.wait)

    def submit(self, name: str, data: Data) -> None:
        """Queue one result's plain-dict form."""
        self._sender.submit(print, json.dumps([name, data]), file=self._process.stdin, flush=True)

    def collect(self) -> dict[str, list[str]]:
        """The images of each result, by name."""
        self._sender.shutdown()
        output, _ = self._process.communicate()
        return json.loads(output) if self._process.returncode == 0 else {}


def _serve() -> None:
    gc.set_threshold(100_000)
    from tsanalysis.report.figures import images

    json.dump({name: images(data) for name, data in map(json.loads, sys.stdin)}, sys.stdout)
    sys.stdout.flush()
    os._exit(0)  # The command waits for this process, which has nothing to tidy up.


if __name__ == "__main__":
    _serve()
