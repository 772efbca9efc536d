"""What every analysis takes and gives.

I/Q samples are scaled so that |x|² is power in milliwatts. An analysis knows no limits and no instruments.
"""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray


class Samples(Protocol):
    """A one-dimensional array, or a file that is read a slice at a time so that memory stays flat."""

    def __len__(self) -> int: ...

    def __getitem__(self, span: slice, /) -> NDArray[Any]: ...


class Estimate(NamedTuple):
    """A measured number with the estimator's own standard uncertainty (k = 1), in the same unit."""

    value: float
    sigma: float


Value = Estimate | int | bool | str
"""Counts, yes-or-no findings and words have no uncertainty."""


class Curve(NamedTuple):
    """Points for a plot, thinned to a couple of thousand at most without losing their extremes."""

    x: NDArray[np.floating[Any]]
    y: NDArray[np.floating[Any]]


@dataclass(frozen=True)
class Message:
    """A decoded message. `valid` says whether its check bits hold as received; `fields` can be written as JSON."""

    signal: str
    time_s: float
    valid: bool
    fields: dict[str, Any]


@dataclass
class Findings:
    """The results of one analysis, by measurement id."""

    values: dict[str, Value] = field(default_factory=dict)
    unmeasured: dict[str, str] = field(default_factory=dict)
    """Ids that this kind of capture normally shows but this one does not, each with the cause in words."""
    curves: dict[str, Curve] = field(default_factory=dict)
    messages: list[Message] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)
    """A sentence on a value, such as where in the capture it was worst."""
    remarks: list[str] = field(default_factory=list)
    """Sentences on the whole capture: what was removed from it or left out, and why."""

    def number(self, measurement_id: str) -> float:
        """The value of a numeric finding."""
        found = self.values[measurement_id]
        return found.value if isinstance(found, Estimate) else float(found)


Defect = Literal["no-signal", "unmodulated", "clipped", "too-short", "too-slow", "unreadable"]


class UnusableCaptureError(Exception):
    """Nothing can be measured on a capture. The message says why, in words for the engineer.

    `no-signal`, `unmodulated` and `unreadable` (there is a signal, but not of the expected kind) describe the
    transmitter. `clipped` (also for samples that are not numbers), `too-short` and `too-slow` (the sample rate)
    describe the capture.
    """

    def __init__(self, defect: Defect, message: str) -> None:
        super().__init__(message)
        self.defect: Defect = defect


def thinned(x: NDArray[Any], y: NDArray[Any], points: int = 2000) -> Curve:
    """A curve of about `points` at most that keeps the lowest and highest of each stretch."""
    width = -(-2 * len(y) // points)
    if width > 2:
        rows = np.pad(y, (0, -len(y) % width), mode="edge").reshape(-1, width)
        picks = np.stack([rows.argmin(axis=1), rows.argmax(axis=1)]) + np.arange(len(rows)) * width
        keep = np.unique(np.minimum(picks, len(y) - 1))
        x, y = x[keep], y[keep]
    return Curve(np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64))
