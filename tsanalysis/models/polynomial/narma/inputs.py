"""Outside inputs, such as temperature, as one table that lines up with the series."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats, Series


def named_inputs(inputs: Any, length: int, names: Sequence[str] | None = None) -> dict[str, Floats]:
    """One series, a dict of series or a DataFrame as arrays of `length` values, in the order of `names` if given."""
    if inputs is None:
        found = {}
    elif isinstance(inputs, Mapping) or hasattr(inputs, "columns"):
        found = {str(name): _values(inputs[name]) for name in inputs}
    else:
        own_name = getattr(inputs, "name", None)
        found = {names[0] if names else str(own_name or "input"): _values(inputs)}
    if names is not None and set(found) != set(names):
        wanted = f"the inputs {', '.join(names)}" if names else "no inputs"
        raise InputError(f"This model takes {wanted}, but was given {', '.join(found) or 'none'} (inputs=).")
    for name, values in found.items():
        if len(values) != length:
            raise InputError(
                f"The input {name!r} has {len(values):,} values, but {length:,} are needed: one per sample."
            )
    return found if names is None else {name: found[name] for name in names}


def with_inputs(record: Record, inputs: Any) -> Record:
    """The record with a column for each input. A list gives one entry per replicate; anything else is shared by all."""
    replicates = record.replicates
    several = isinstance(inputs, list | tuple) and all(isinstance(p, Mapping) or np.ndim(p) > 0 for p in inputs)
    parts = list(inputs) if several else [inputs] * len(replicates)
    if len(parts) != len(replicates):
        raise InputError(
            f"A list of inputs needs one entry for each of the {len(replicates)} replicate(s), not {len(parts)}. "
            "Give several inputs of one series as a dict."
        )
    first = named_inputs(parts[0], len(replicates[0]))
    own = [named_inputs(part, len(series), list(first)) for part, series in zip(parts, replicates, strict=True)]
    return Record(
        [series, *(replace(series, values=values, name=name) for name, values in named.items())]
        for series, named in zip(replicates, own, strict=True)
    )


def _values(column: Any) -> Floats:
    return Series(column.to_numpy(na_value=np.nan) if hasattr(column, "to_numpy") else column).values
