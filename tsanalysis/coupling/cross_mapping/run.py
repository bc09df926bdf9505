"""`ts.cross_map`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, overload

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError, Refusal
from tsanalysis.core.progress import Progress
from tsanalysis.coupling.cross_mapping.matching import arithmetic_notes
from tsanalysis.coupling.cross_mapping.matrix import map_pairs, unusable_reason
from tsanalysis.coupling.cross_mapping.pair import map_pair
from tsanalysis.coupling.cross_mapping.results import CrossMap, CrossMapMatrix
from tsanalysis.coupling.cross_mapping.settings import Settings, lags_of, library_sizes
from tsanalysis.reading.several import Several

_SURROGATES = 99


@overload
def cross_map(table: Any, cause: str, effect: str, **settings: Any) -> CrossMap: ...
@overload
def cross_map(table: Any, cause: str | None = None, effect: None = None, **settings: Any) -> CrossMapMatrix: ...
@overload
def cross_map(table: Any, cause: None = None, *, effect: str, **settings: Any) -> CrossMapMatrix: ...
def cross_map(  # type: ignore[misc]
    table: Any,
    cause: str | None = None,
    effect: str | None = None,
    *,
    sizes: int | Iterable[int] | None = None,
    draws: int = 30,
    dimension: int | None = None,
    delay: int | None = None,
    lag: int | Iterable[int] = 0,
    theiler: int | None = None,
    surrogates: int | None = None,
    null: str | None = None,
    period: float | None = None,
    seed: int = 0,
    step: float | None = None,
    progress: Progress | None = None,
) -> CrossMap | CrossMapMatrix:
    """Convergent cross mapping between the columns of a file, DataFrame, dict or array.

    If `cause` drives `effect`, the effect's delay vectors hold the cause's value, and their neighbours recover it the
    better the more of them there are. The skill is the correlation of the cause at time t + `lag` with its estimate
    from the effect's state at t, in `draws` random libraries of each of the `sizes`. Of several lags the best is taken.
    The p-value sets the full library's skill against that of `surrogates` of the cause (by default 99, and 0 for no
    test). They keep its spectrum and its straight trend. With null="seasonal", which is the default where the times
    resolve a year or a `period` is given, they also keep its season.

    Without both names, every ordered pair that remains is mapped at the full library, and tested only if asked.

    A shared driver or rhythm can imitate a link here. `links` allows for the other columns.
    """
    one_pair = cause is not None and effect is not None
    count = (_SURROGATES if one_pair else 0) if surrogates is None else surrogates
    settings = Settings(library_sizes(sizes), draws, dimension, delay, lags_of(lag), theiler, count, null, period, seed)
    if sizes is not None and not one_pair:
        raise InputError("sizes is for one pair. Name both a cause and an effect, or leave sizes out.")
    if surrogates is None and not one_pair and (null or period):
        raise InputError("Many pairs are tested only if asked, so null and period need surrogates, such as 99.")
    several = Several.of(table, step)
    if len(several.names) < 2:
        raise InputError(f"Cross mapping needs at least two series, and there is {', '.join(several.names) or 'none'}.")
    causes = several.names if cause is None else (several.named(cause, "cause"),)
    effects = several.names if effect is None else (several.named(effect, "effect"),)
    with serial_blas():
        if one_pair:
            found: CrossMap | CrossMapMatrix = _one_pair(several, causes[0], effects[0], settings, progress)
        else:
            found = map_pairs(several, causes, effects, settings, progress)
        if found.reason:
            return found
        return replace(found, notes=(*arithmetic_notes(several.series, causes, effects), *found.notes))


def _one_pair(table: Several, cause: str, effect: str, settings: Settings, progress: Progress | None) -> CrossMap:
    if cause == effect:
        raise InputError(f"The cause and the effect are both {cause}. Name two different series.")
    if cause in table.unusable or effect in table.unusable:
        return CrossMap(cause=cause, effect=effect, reason=unusable_reason(table, cause, effect))
    try:
        return map_pair(table.series[cause], table.series[effect], settings, progress)
    except Refusal as refusal:
        return CrossMap(cause=cause, effect=effect, reason=str(refusal), unit=table.series[effect].unit)
