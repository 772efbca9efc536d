"""GPX: the points of its tracks, or else of its routes, or else its waypoints."""

from collections.abc import Iterator

from bench.errors import InputError
from bench.files.safe_xml import parse_xml
from bench.files.tracks.track import Fix, Flaw
from bench.files.tracks.values import coordinate_deg, posix_time_s


def gpx_fixes(text: str, source: str) -> Iterator[Fix | Flaw]:
    root = parse_xml(text, source)
    points = list(root.iter("trkpt")) or list(root.iter("rtept")) or list(root.iter("wpt"))
    for number, point in enumerate(points, start=1):
        attributes = {name.lower(): value for name, value in point.attrib.items()}
        latitude, longitude, stamp = attributes.get("lat"), attributes.get("lon"), point.findtext("time")
        if not (latitude and longitude and stamp and stamp.strip()):
            yield Flaw.INCOMPLETE
            continue
        try:
            utc_s = posix_time_s(stamp)
            yield Fix(f"point {number}", utc_s, coordinate_deg(latitude, "NS"), coordinate_deg(longitude, "EW"), utc_s)
        except ValueError as error:
            raise InputError(f"{source}: point {number}: {error}") from None
