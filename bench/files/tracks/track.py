"""Positions against time."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from bench.errors import InputError

DAY_S = 86_400
_ROUNDING_S = 1e-6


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


def track_of(fixes: Iterable[Fix], source: str) -> Track:
    """The track through these fixes, once they are found possible and in order."""
    kept: list[Fix] = []
    start_s = None
    for fix in fixes:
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
    if len(kept) < 2:
        raise InputError(f"{source}: has fewer than two positions with times; use a track with a start and an end")
    if start_s is not None and not 0 <= start_s < 2**33:
        raise InputError(f"{source}: {kept[0].where}: the date is not that of a GNSS track; check its year")
    times_s = tuple(fix.time_s - kept[0].time_s for fix in kept)
    positions = tuple((fix.latitude_deg, fix.longitude_deg) for fix in kept)
    return Track(source, times_s, positions, None if start_s is None else datetime.fromtimestamp(start_s, UTC))


def past_midnight(time_of_day_s: float, previous_s: float | None) -> float:
    """A time of day, moved by whole days to lie nearest the time before it."""
    return time_of_day_s if previous_s is None else time_of_day_s + DAY_S * round((previous_s - time_of_day_s) / DAY_S)


def _same_place(one: Fix, other: Fix) -> bool:
    """Two sentences of one fix may round it differently; a ten-thousandth of a degree is 11 m."""
    return max(abs(one.latitude_deg - other.latitude_deg), abs(one.longitude_deg - other.longitude_deg)) < 1e-4


def _wrapped(degrees: float) -> float:
    return degrees if abs(degrees) <= 180 else (degrees + 180) % 360 - 180
