"""The largest exponent of a mended record, from its local fits and from as many global models as doubt calls for."""

from collections.abc import Iterator

from tsanalysis.core.threads import map_threads
from tsanalysis.invariants.lyapunov.largest import Largest
from tsanalysis.invariants.lyapunov.witnesses import Design, Testimony, testify
from tsanalysis.space.reconstruction import Reconstruction


def rounds(space: Reconstruction, largest: Largest) -> Iterator[list[Testimony]]:
    """Witnesses in order of their worth for their cost. Most take their window from the best local fit."""
    window = min(largest.candidates, key=lambda candidate: candidate.cost).window
    for designs in (
        (Design(window, 10, 400), Design(2 * window, 14, 400)),
        (Design(5 * space.delay, 10, 400), Design(window / 2, 8, 400)),
        (Design(1.4 * window, 12, 900),),
    ):
        yield [said for said in map_threads(lambda design: testify(space.values, design), designs) if said]
