"""The captures of a SigMF recording: their headers, their frequency, and the gaps between them."""

import re
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field

from bench.errors import InputError
from bench.files.recordings.extents import Extent, Joined
from bench.files.recordings.gaps import Gap
from bench.files.recordings.recording import Options
from limits.parsing.fields import Count, Hertz, Text
from limits.parsing.text import shown

Size = Annotated[Count, Field(ge=0)]

_JITTER_S = 0.05
"""A computer stamps a block of samples this much early or late, so a smaller step in the stamps is no gap."""
_DRIFT = 1e-4
"""Of a receiver's clock against the computer's."""


class Capture(BaseModel):
    """One entry of `captures`."""

    start: Size = Field(0, alias="core:sample_start")
    center_hz: Hertz | None = Field(None, alias="core:frequency")
    header_bytes: Size = Field(0, alias="core:header_bytes")
    stream_index: Size | None = Field(None, alias="core:global_index")
    stamp: Text | None = Field(None, alias="core:datetime")

    @property
    def samples_lost(self) -> int:
        """How many samples of the recorder's stream before this capture are not in the file."""
        return 0 if self.stream_index is None else self.stream_index - self.start


def one_center_hz(captures: list[Capture], path: Path) -> float | None:
    centers_hz = {capture.center_hz for capture in captures if capture.center_hz}
    if len(centers_hz) > 1:
        raise InputError(f"{path}: its captures change frequency; save each on its own")
    return next(iter(centers_hz), None)


def without_headers(data: Extent, captures: list[Capture], first_index: int, frame_bytes: int) -> Joined:
    """The samples alone. A capture's header stands just before its first sample."""
    parts, position, index = [], captures[0].header_bytes, first_index
    for capture in (each for each in captures[1:] if each.header_bytes):
        parts.append(data.part(position, position + (capture.start - index) * frame_bytes))
        position, index = position + parts[-1].size + capture.header_bytes, capture.start
    parts.append(data.part(position))
    if any(part.size < 0 for part in parts):
        raise InputError(f"{data.path}: is cut short, or its captures are out of order; copy it again")
    return Joined(data.path, parts)


def gaps_between(
    captures: list[Capture], first_index: int, length: int, rate_hz: float, options: Options
) -> tuple[Gap, ...]:
    """The gaps that the recorder's own count of samples shows, or else its time stamps."""
    # A first capture with no index of its own is where the stream began.
    marked = [captures[0], *(capture for capture in captures[1:] if capture.stream_index is not None)]
    key = "core:global_index"
    if len(marked) < 2 or not any(capture.samples_lost for capture in marked):
        marked, key = [capture for capture in captures if capture.stamp], "core:datetime"
        if len({capture.stamp for capture in marked}) < 2:
            return ()  # Some programs give every capture the time at which the recording began.
    gaps = []
    for before, after in pairwise(marked):
        recorded, at = after.start - before.start, after.start - first_index
        if key == "core:global_index":
            missing, resolution_s = after.samples_lost - before.samples_lost, 0.0
        else:
            missing, resolution_s = _missing_by_stamps(before, after, rate_hz, options.path)
        if missing < 0 or recorded < 0:
            raise InputError(f"{options.path}: by {key}, its captures overlap at sample {at}; save each on its own")
        if missing and 0 < at < length:
            gaps.append(Gap(at, missing, resolution_s))
    if gaps:
        options.notes.append(
            f"By {key}, recording paused {'once' if len(gaps) == 1 else f'{len(gaps)} times'}, for "
            f"{sum(gap.samples for gap in gaps) / rate_hz:.6g} s in all. Times across a pause depend on that key, and "
            "whatever was sent in a pause is not seen."
        )
    return tuple(gaps)


def _missing_by_stamps(before: Capture, after: Capture, rate_hz: float, path: Path) -> tuple[int, float]:
    """How many samples are missing between two captures, and the resolution of their stamps in seconds."""
    stamps = [capture.stamp or "" for capture in (before, after)]
    elapsed_s = (_time(stamps[1], path) - _time(stamps[0], path)).total_seconds()
    resolution_s = 10.0 ** -max(len("".join(re.findall(r"[.,](\d+)", stamp))) for stamp in stamps)
    missing_s = elapsed_s - (after.start - before.start) / rate_hz
    is_gap = abs(missing_s) > resolution_s + _JITTER_S + _DRIFT * abs(elapsed_s)
    return round(missing_s * rate_hz) if is_gap else 0, resolution_s


def _time(stamp: str, path: Path) -> datetime:
    try:
        time = datetime.fromisoformat(stamp.strip().upper())
    except ValueError:
        raise InputError(f"{path}: core:datetime {shown(stamp)} is no time; write 2026-12-20T14:30:00.000Z") from None
    return time if time.tzinfo else time.replace(tzinfo=UTC)
