"""Symbolic dynamics: a digit for each monotonic branch of a return map, and one spelling for each periodic word.

Even digits name rising branches and odd digits falling ones, so a word alone fixes its orbit's order along the section.
"""

from collections.abc import Sequence

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Ints


def branch_symbols(rising: Sequence[bool], outward_is_up: bool) -> Ints:
    """The digit of each branch, for branches given in order of increasing value.

    Counting starts at 0 from the end of the map whose branch rises. Where both ends or neither do, it starts from the
    end nearer the middle of the oscillation: a flow's strips gain half-turns from the inside of the spiral outwards.
    Neighbouring branches with one direction, as on either side of a jump, skip a digit.
    """
    upwards = rising[0] if rising[0] != rising[-1] else outward_is_up
    digits: list[int] = []
    for rises in rising if upwards else rising[::-1]:
        digit = digits[-1] + 1 if digits else 0
        digits.append(digit if (digit % 2 == 0) == rises else digit + 1)
    return np.array(digits if upwards else digits[::-1], dtype=np.int64)


def place(word: str, length: int) -> tuple[int, ...]:
    """A key that sorts the points whose itineraries repeat such words by their place on the section.

    This is the kneading order (Milnor and Thurston 1988): dictionary order, reversed after each falling branch.
    `length` symbols are compared; the sum of two words' lengths always tells them apart.
    """
    key, sign = [], 1
    for position in range(length):
        digit = int(word[position % len(word)])
        key.append(sign * digit)
        sign = -sign if digit % 2 else sign
    return tuple(key)


def rotations(word: str) -> list[str]:
    """The word as read from each of its orbit's points in turn."""
    return [word[start:] + word[:start] for start in range(len(word))]


def spelling(word: str) -> str:
    """The rotation that starts at the orbit's outermost point, as is customary: 10, 1011, 20100."""
    return max(rotations(word), key=lambda rotation: place(rotation, len(word)))


def is_primitive(word: str) -> bool:
    """Whether the word is not a shorter one repeated."""
    return word not in (word + word)[1:-1]


def checked_word(word: str) -> str:
    """A user's word in its one spelling."""
    digits = word.replace(" ", "") if isinstance(word, str) else ""
    if not (digits.isascii() and digits.isdecimal() and is_primitive(digits)):
        raise InputError(f"A word is a string of digits that does not repeat itself, such as '101', not {word!r}.")
    return spelling(digits)


def in_order(words: Sequence[str]) -> tuple[str, ...]:
    """By period, then from the inside outwards."""
    return tuple(sorted(words, key=lambda word: (len(word), place(word, len(word)))))
