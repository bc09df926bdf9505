"""How long work reports on itself."""

from collections.abc import Callable
from typing import TypeAlias

# Called as progress(doing, done, total).
Progress: TypeAlias = Callable[[str, int, int], None]
