"""Matrices in lanes: their way in and out, products and inverses."""

from tsanalysis.core.series import Floats
from tsanalysis.kernels.lanes.number import LANES, Lanes, Matrix, floats, root, routine


@routine
def load(stack: Floats, first: int, into: Matrix) -> None:
    """The leading rows and columns of stack[first], stack[first + 1] ..., one to a lane. Spares repeat the last."""
    values, last = floats(into), len(stack) - 1
    for lane in range(LANES):
        problem = first + lane if first + lane < last else last
        for row in range(into.shape[0]):
            for column in range(into.shape[1]):
                values[row, column, lane] = stack[problem, row, column]


@routine
def store(source: Matrix, stack: Floats, first: int) -> None:
    """The reverse of `load`."""
    values = floats(source)
    for lane in range(LANES):
        if first + lane < len(stack):
            for row in range(stack.shape[1]):
                for column in range(stack.shape[2]):
                    stack[first + lane, row, column] = values[row, column, lane]


@routine
def multiply(left: Matrix, right: Matrix, product: Matrix) -> None:
    """Two rows by two columns at a time, as one sum alone would wait on itself. An odd last one is done twice."""
    rows, columns = product.shape
    for top in range(0, rows, 2):
        bottom = top + (top + 1 < rows)
        for near in range(0, columns, 2):
            far = near + (near + 1 < columns)
            top_near = top_far = bottom_near = bottom_far = 0.0
            for inner in range(left.shape[1]):
                upper, lower = left[top, inner], left[bottom, inner]
                nearer, farther = right[inner, near], right[inner, far]
                top_near += upper * nearer
                top_far += upper * farther
                bottom_near += lower * nearer
                bottom_far += lower * farther
            product[top, near], product[top, far] = top_near, top_far
            product[bottom, near], product[bottom, far] = bottom_near, bottom_far


@routine
def squares(table: Matrix) -> Lanes:
    """The sum of the squares of all entries."""
    total = 0.0
    for row in range(table.shape[0]):
        part = 0.0
        for column in range(table.shape[1]):
            part += table[row, column] * table[row, column]
        total += part
    return total


@routine
def centre(table: Matrix, weights: Matrix, centred: Matrix) -> None:
    """Weighted offsets of the rows from their weighted mean. `weights` is one column."""
    share = 1 / squares(weights)
    for column in range(table.shape[1]):
        mean = 0.0
        for row in range(table.shape[0]):
            mean += weights[row, 0] * weights[row, 0] * share * table[row, column]
        for row in range(table.shape[0]):
            centred[row, column] = (table[row, column] - mean) * weights[row, 0]


@routine
def inverse_root(gram: Matrix, lower: Matrix, inverse: Matrix) -> None:
    """The inverse of the Cholesky factor of a positive definite matrix. `lower` is scratch."""
    size = gram.shape[0]
    for row in range(size):
        for column in range(row + 1):
            rest = gram[row, column]
            for inner in range(column):
                rest -= lower[row, inner] * lower[column, inner]
            if column < row:
                lower[row, column] = rest * inverse[column, column]
            else:
                inverse[row, row] = 1 / root(rest)
        for column in range(row):
            rest = 0.0
            for inner in range(column, row):
                rest -= lower[row, inner] * inverse[inner, column]
            inverse[row, column], inverse[column, row] = rest * inverse[row, row], 0.0
