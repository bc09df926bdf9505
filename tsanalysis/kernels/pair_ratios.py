"""The sampling error of a ratio of two counts of pairs, such as a sample entropy or a share of recurrent states."""

from tsanalysis.core.series import Floats
from tsanalysis.kernels.compiled import interpretable_kernel


@interpretable_kernel
def log_ratio_error(counts: Floats, moves: Floats) -> tuple[float, float]:
    """counts[0, a, b] is the numerator's pairs from blocks of time a <= b, and counts[1] the denominator's.

    Returns the variance of the log of their ratio, and how much the pairs within blocks raise that log. Cells are
    correlated if they share a block. `moves` is what else each block adds to the log. Neither total may be zero.
    """
    blocks, above, below = len(moves), 0.0, 0.0
    for one in range(blocks):
        for other in range(one, blocks):
            above += counts[0, one, other]
            below += counts[1, one, other]
    of_blocks, of_cells, within = 0.0, 0.0, 0.0
    for one in range(blocks):
        total = moves[one]
        for other in range(blocks):
            first, second = min(one, other), max(one, other)
            excess = counts[0, first, second] / above - counts[1, first, second] / below
            total += 2 * excess if one == other else excess
            of_cells += excess * excess * (1.0 if one == other else 0.5)
            within += excess if one == other else 0.0
        of_blocks += total * total
    # A cell stands in the totals of two blocks, and its own chance must count once.
    variance = of_blocks * blocks / (blocks - 1) - of_cells
    return max(variance, of_cells), within
