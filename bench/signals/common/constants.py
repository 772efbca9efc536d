"""The constants and the array type of every analysis."""

import math
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

USABLE_BAND = 0.4
"""A capture is taken as flat out to this share of its sample rate on either side of the centre."""
DB_PER_RATIO = 10 / math.log(10)
"""Decibels for a small relative change of power."""
TINY = 1e-30
"""Keeps a divisor from being zero."""
