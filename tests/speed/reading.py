"""Reading time against the size of the file. Ten times the size should take about ten times as long."""

import io
from datetime import datetime, timedelta
from functools import partial

import numpy as np
from timing import seconds_once

import tsanalysis as ts


def files(count):
    """Files of `count` values in several layouts."""
    values = np.random.default_rng(0).lognormal(3, 1, count).round(5).tolist()
    start = datetime(2001, 1, 1)
    across = [f"s{at},{','.join(map(str, values[at : at + 50]))}\n" for at in range(0, count, 50)]
    return {
        "one column": "".join(f"{value}\n" for value in values),
        "aligned": "".join(f"{at:8} {value:12}\n" for at, value in enumerate(values)),
        "dated": "time,n\n" + "".join(f"{start + timedelta(hours=at)},{value}\n" for at, value in enumerate(values)),
        "long": "site,year,n\n" + "".join(f"s{at // 50},{1950 + at % 50},{value}\n" for at, value in enumerate(values)),
        "records": "date,species\n"
        + "".join(f"{start + timedelta(at // 20):%Y-%m-%d},s{int(value) % 9}\n" for at, value in enumerate(values)),
        "elapsed": "time,n\n" + "".join(f"{at // 60}:{at % 60:02}:00,{value}\n" for at, value in enumerate(values)),
        "settings at the side": "Sample Interval,0.001,,1\n" + "".join(f",,,{value}\n" for value in values),
        "years across": f"site,{','.join(map(str, range(1950, 2000)))}\n" + "".join(across),
    }


def read(text):
    counting = {"combine": "count", "step": "1 month"} if text.startswith("date,species") else {}
    return ts.read_all(io.StringIO(text), **counting)


if __name__ == "__main__":
    small, large = files(30_000), files(300_000)
    read("1\n2\n3\n")
    print("| Layout | 30,000 values | 300,000 values | Ratio |\n|---|---|---|---|")
    for layout in small:
        short, long = (seconds_once(partial(read, sizes[layout])) for sizes in (small, large))
        print(f"| {layout} | {short:.2f} s | {long:.2f} s | {long / short:.1f} |", flush=True)
