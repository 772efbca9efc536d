"""Distances on the WGS 84 ellipsoid."""

import math

EQUATORIAL_RADIUS_M = 6_378_137.0
FLATTENING = 1 / 298.257223563
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)


def distance_m(lat_a: float, lon_a: float, lat_b: float, lon_b: float) -> float:
    """The distance between two points in degrees: the chord through the ellipsoid, bent over the mean radius.

    Good to 0.001 % up to 500 km and 0.1 % up to 5000 km, across the poles and the date line too.
    """
    mean_radius_m = EQUATORIAL_RADIUS_M * (1 - FLATTENING / 3)
    chord_m = math.dist(_earth_centred_m(lat_a, lon_a), _earth_centred_m(lat_b, lon_b))
    return 2 * mean_radius_m * math.asin(min(chord_m / (2 * mean_radius_m), 1.0))


def _earth_centred_m(lat_deg: float, lon_deg: float) -> tuple[float, float, float]:
    lat, lon = math.radians(lat_deg), math.radians(lon_deg)
    normal_m = EQUATORIAL_RADIUS_M / math.sqrt(1 - ECCENTRICITY_SQUARED * math.sin(lat) ** 2)
    from_axis_m = normal_m * math.cos(lat)
    height_m = normal_m * (1 - ECCENTRICITY_SQUARED) * math.sin(lat)
    return from_axis_m * math.cos(lon), from_axis_m * math.sin(lon), height_m
