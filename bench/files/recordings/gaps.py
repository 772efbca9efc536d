"""Recordings that pause, as those of a triggered recorder do."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.files.recordings.frames import covering
from bench.signals.findings import Samples


class Gap(NamedTuple):
    """So many samples were not recorded before the one at `at`."""

    at: int
    samples: int
    resolution_s: float
    """Of the time stamps that give its length; 0 if the recorder counted the samples."""


class Timeline:
    """Samples at their true times, with zeros in the gaps."""

    def __init__(self, samples: Samples, gaps: Sequence[Gap]) -> None:
        self._samples = samples
        self._edges = [0, *(gap.at for gap in gaps), len(samples)]
        delays = [0, *accumulate(gap.samples for gap in gaps)]
        self._starts = [edge + delay for edge, delay in zip(self._edges, delays, strict=False)]
        self._length = len(samples) + delays[-1]
        self._dtype = samples[:1].dtype

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, span: slice, /) -> NDArray[Any]:
        start, stop, step = covering(span, len(self))
        values = np.zeros(stop - start, self._dtype)
        for index in range(bisect_right(self._starts, start) - 1, bisect_right(self._starts, stop)):
            delay = self._starts[index] - self._edges[index]
            first, last = max(start - delay, self._edges[index]), min(stop - delay, self._edges[index + 1])
            if first < last:
                values[first + delay - start : last + delay - start] = self._samples[first:last]
        return values[::step]
