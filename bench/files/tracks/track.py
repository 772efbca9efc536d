"""Positions against time."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

from bench.errors import InputError

DAY_S = 86_400
_ROUNDING_S = 1e-6
_MOST_BROKEN_A_FIX = 3
"""In a log that is worse, too many damaged sentences match their one-byte checksum by chance."""


class Flaw(Enum):
    """What a reader passes over in place of a fix."""

    BROKEN_FIX = "broken GGA or RMC sentences"
    BROKEN_OTHER = "other broken sentences"
    BINARY = "lines with binary data"
    INCOMPLETE = "points without a time or a position"


class Fix(NamedTuple):
    """One point of a file. `time_s` runs on any clock; `utc_s` is the POSIX time where the file has the date."""

    where: str
    time_s: float
    latitude_deg: float
    longitude_deg: float
    utc_s: float | None = None


@dataclass(frozen=True)
class Track:
    """Times count from the first point. North and east are positive."""

    source: str
    times_s: tuple[float, ...]
    positions: tuple[tuple[float, float], ...]
    start_utc: datetime | None
    notes: tuple[str, ...] = ()
    """What was passed over, in sentences for the user."""

    @property
    def duration_s(self) -> float:
        return self.times_s[-1]

    def position_at(self, elapsed_s: float) -> tuple[float, float]:
        """Latitude and longitude in degrees, between the two nearest points and the short way round the Earth."""
        if not -_ROUNDING_S <= elapsed_s <= self.duration_s + _ROUNDING_S:
            raise InputError(
                f"{self.source}: covers 0 to {self.duration_s:g} s, not {elapsed_s:g} s; "
                "use a longer track, since a position is never extrapolated"
            )
        after = min(max(bisect_right(self.times_s, elapsed_s), 1), len(self.times_s) - 1)
        share = (elapsed_s - self.times_s[after - 1]) / (self.times_s[after] - self.times_s[after - 1])
        (latitude, longitude), (next_latitude, next_longitude) = self.positions[after - 1 : after + 1]
        return (
            latitude + share * (next_latitude - latitude),
            _wrapped(longitude + share * _wrapped(next_longitude - longitude)),
        )


def track_of(fixes: Iterable[Fix | Flaw], source: str) -> Track:
    """The track through these fixes, once they are found possible and in order."""
    kept: list[Fix] = []
    flaws: Counter[Flaw] = Counter()
    start_s, good = None, 0
    for fix in fixes:
        if isinstance(fix, Flaw):
            flaws[fix] += 1
            continue
        good += 1
        if not (abs(fix.latitude_deg) <= 90 and abs(fix.longitude_deg) <= 180):
            raise InputError(
                f"{source}: {fix.where}: {fix.latitude_deg:g}, {fix.longitude_deg:g} is not on the Earth; "
                "give a latitude within ±90° and a longitude within ±180°"
            )
        if not kept or fix.time_s > kept[-1].time_s:
            kept.append(fix)
        elif fix.time_s < kept[-1].time_s or not _same_place(fix, kept[-1]):
            raise InputError(f"{source}: {fix.where}: is no later than the point before; give each point a later time")
        if start_s is None and fix.utc_s is not None:
            start_s = fix.utc_s - (fix.time_s - kept[0].time_s)
    passed_over = ", ".join(f"{flaw.value} ({count})" for flaw, count in flaws.items())
    if len(kept) < 2:
        counts = f", beside {passed_over}" if flaws else ""
        raise InputError(
            f"{source}: has fewer than two positions with times{counts}; use a track with a start and an end"
        )
    if flaws[Flaw.BROKEN_FIX] > _MOST_BROKEN_A_FIX * good:
        raise InputError(f"{source}: only {good} of its fixes can be read, beside {passed_over}; log it again")
    if start_s is not None and not 0 <= start_s < 2**33:
        raise InputError(f"{source}: {kept[0].where}: the date is not that of a GNSS track; check its year")
    times_s = tuple(fix.time_s - kept[0].time_s for fix in kept)
    positions = tuple((fix.latitude_deg, fix.longitude_deg) for fix in kept)
    note = (
        f"Skipped {passed_over}. The track has {len(kept)} points, up to "
        f"{max(b - a for a, b in pairwise(times_s)):g} s apart, and its time counts from {kept[0].where}."
    )
    start_utc = None if start_s is None else datetime.fromtimestamp(start_s, UTC)
    return Track(source, times_s, positions, start_utc, (note,) if flaws else ())


def past_midnight(time_of_day_s: float, previous_s: float | None) -> float:
    """A time of day, moved by whole days to lie nearest the time before it."""
    return time_of_day_s if previous_s is None else time_of_day_s + DAY_S * round((previous_s - time_of_day_s) / DAY_S)


def _same_place(one: Fix, other: Fix) -> bool:
    """Two sentences of one fix may round it differently; a ten-thousandth of a degree is 11 m."""
    return max(abs(one.latitude_deg - other.latitude_deg), abs(one.longitude_deg - other.longitude_deg)) < 1e-4


def _wrapped(degrees: float) -> float:
    return degrees if abs(degrees) <= 180 else (degrees + 180) % 360 - 180
