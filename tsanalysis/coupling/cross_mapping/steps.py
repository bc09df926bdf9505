"""Work spread over the cores, with progress reported from the caller's own thread."""

from collections.abc import Callable, Sequence

from tsanalysis.core.progress import Progress
from tsanalysis.core.threads import Item, Output, map_threads, thread_count


def in_steps(
    work: Callable[[Item], Output], items: Sequence[Item], doing: str, progress: Progress | None, each: int
) -> list[Output]:
    """`work` on every item, in order, with a report after each thread has had about `each` of them."""
    if progress is None:
        return map_threads(work, items)
    done: list[Output] = []
    while len(done) < len(items):
        progress(doing, len(done), len(items))
        done += map_threads(work, items[len(done) : len(done) + each * thread_count()])
    progress(doing, len(done), len(items))
    return done
