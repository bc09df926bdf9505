"""--driver and --pool."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tsanalysis.reading.found import Found, without_empty
from tsanalysis.reading.options import Options
from tsanalysis.reading.roles import Roles
from tsanalysis.reading.source import load
from tsanalysis.runs.batch.inputs import batch_inputs


def read_roles(files: Sequence[str], options: Options, drivers: Sequence[str], pool: bool) -> Roles:
    """Drivers and sites are sought in all the columns, whichever were chosen for study."""
    piped = load("-") if list(files) == ["-"] else None

    def read(asked: Options) -> list[Found]:
        source: Any = io.BytesIO(piped) if piped is not None else files[0] if len(files) == 1 else files
        return without_empty(list(batch_inputs(source, asked)))

    chosen = read(options)
    return Roles.of(chosen, read(replace(options, column=())) if options.column else chosen, drivers, pool)
