import pytest

from tsanalysis.core.phrases import digits_apart


@pytest.mark.parametrize(
    ("values", "most", "digits"),
    [
        ((1.0, 2.0), 8, 3),
        ((1.0001, 1.0002), 8, 5),
        ((1.0001, 1.0002), 4, 3),
        ((1.0001, 1.0001), 8, 3),
        ((1.001, 1.001, 1.002), 8, 4),
        ((None, 1.0), 8, 3),
    ],
)
def test_digits_are_added_only_until_unequal_values_read_differently(values, most, digits):
    assert digits_apart(*values, most=most) == digits
