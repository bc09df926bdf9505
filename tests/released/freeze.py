"""Write what a release promises into a new folder here, named after its commit.

PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/released/freeze.py COMMIT
"""

import gzip
import json
import sys
from pathlib import Path

import examples
import surface


def write(folder):
    objects = {name: make() for name, make in examples.OBJECTS.items()}
    statements = {"names": surface.names(), "flags": surface.flags()}
    statements |= {f"object: {name}": surface.of_object(value) for name, value in objects.items()}
    statements |= {f"json: {name}": surface.keys(examples.output_of(line)) for name, line in examples.COMMANDS.items()}
    results = {
        name: value.to_dict() for name, value in objects.items() if hasattr(value, "to_dict") and name != "batch"
    }
    smap = {name: examples.smap_numbers(make()) for name, make in examples.SMAP_SERIES.items()}
    folder.mkdir()
    for name, data in (
        ("surface", {name: sorted(set(each)) for name, each in statements.items()}),
        ("results", results),
    ):
        (folder / f"{name}.json.gz").write_bytes(gzip.compress(json.dumps(data, indent=0).encode(), mtime=0))
    (folder / "smap.json").write_text(json.dumps(smap, indent=1) + "\n")


if __name__ == "__main__":
    write(Path(__file__).with_name(sys.argv[1]))
