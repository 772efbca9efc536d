"""What a laboratory would know of its own installation and write in its bench file."""

import math

ATTENUATOR_DB = 30.0
CABLE_LOSS_DB = {100e6: 0.6, 160e6: 0.75, 250e6: 0.95, 410e6: 1.25, 1000e6: 2.0, 1700e6: 2.7}
"""Hertz to decibels, linear between the points."""
ANTENNA_FACTOR_DB = {100e6: 10.5, 160e6: 12.5, 250e6: 14.0, 410e6: 17.0, 1000e6: 24.0, 1700e6: 28.5}
"""Hertz to dB/m, linear between the points."""
RANGE_M = 3.0
"""From the turntable's axis to the mast, horizontally."""
CANDELA_PER_VOLT = 4.6

TRACK_START_DEG = (50.0, -5.0)
TRACK_SPEED_KN = 3.0

_KNOT_M_PER_S = 1852 / 3600
_EQUATORIAL_RADIUS_M = 6378137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def track_position(elapsed_s: float) -> tuple[float, float]:
    """Latitude and longitude on the GNSS simulator's track, which runs due north on WGS 84 from when it comes on."""
    start_deg, longitude_deg = TRACK_START_DEG
    distance_m = TRACK_SPEED_KN * _KNOT_M_PER_S * elapsed_s
    latitude_deg = start_deg
    for _ in range(3):
        latitude_deg = start_deg + math.degrees(distance_m / _meridian_radius_m((start_deg + latitude_deg) / 2))
    return latitude_deg, longitude_deg


def moved_east(position: tuple[float, float], distance_m: float) -> tuple[float, float]:
    """The point that far along the same parallel."""
    latitude_deg, longitude_deg = position
    radius_m = _EQUATORIAL_RADIUS_M * math.cos(math.radians(latitude_deg)) / math.sqrt(_flatness(latitude_deg))
    return latitude_deg, (longitude_deg + math.degrees(distance_m / radius_m) + 180) % 360 - 180


def _meridian_radius_m(latitude_deg: float) -> float:
    return _EQUATORIAL_RADIUS_M * (1 - _ECCENTRICITY_SQUARED) / math.pow(_flatness(latitude_deg), 1.5)


def _flatness(latitude_deg: float) -> float:
    return 1 - _ECCENTRICITY_SQUARED * math.sin(math.radians(latitude_deg)) ** 2
