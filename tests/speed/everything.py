"""Every speed script in turn, with the time that each takes. Together they should take under 15 minutes."""

import os
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).parent


def yardstick():
    """In a process of its own, as the scripts would inherit its peak of memory."""
    code = "from timing import corr_dim_seconds; print(corr_dim_seconds())"
    return subprocess.check_output([sys.executable, "-c", code], cwd=HERE, text=True).strip()


if __name__ == "__main__":
    began, failed = time.perf_counter(), []
    environment = os.environ | {"CORR_DIM_SECONDS": yardstick()}
    for script in sorted(set(HERE.glob("*.py")) - {Path(__file__), HERE / "timing.py"}):
        print(f"\n## {script.stem}", flush=True)
        start = time.perf_counter()
        if subprocess.run([sys.executable, script], env=environment, check=False).returncode:
            failed.append(script.stem)
        print(f"({time.perf_counter() - start:.0f} s)")
    print(f"\nAll scripts: {(time.perf_counter() - began) / 60:.1f} minutes, of 15 allowed.")
    sys.exit(f"These failed: {', '.join(failed)}." if failed else 0)
