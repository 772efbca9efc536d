"""The track that a GNSS simulator plays: GPX, NMEA or CSV."""

import re
from pathlib import Path

from bench.files.tracks.gpx import gpx_fixes
from bench.files.tracks.nmea import nmea_fixes
from bench.files.tracks.table import table_fixes
from bench.files.tracks.track import Track, track_of
from limits.parsing.text import decode, read_bytes

__all__ = ["Track", "read_track"]

MAX_TRACK_BYTES = 32_000_000


def read_track(path: Path | str) -> Track:
    """The track in a file, whose format is told from its text."""
    data, source = read_bytes(path, MAX_TRACK_BYTES), str(path)
    if re.search(rb"\$[A-Za-z]{5},", data) and not re.match(rb"(?:\xef\xbb\xbf)?\s*<[?!\w]", data):
        # A receiver's own binary frames may stand between the sentences, so this need not be text.
        return track_of(nmea_fixes(re.sub(r"\r+\n?", "\n", data.rstrip(b"\0\x1a").decode("latin-1"))), source)
    text = decode(data, source)
    if re.match(r"\s*<", text):
        return track_of(gpx_fixes(text, source), source)
    if re.search(r"\$[A-Za-z]{5},", text):
        return track_of(nmea_fixes(text), source)
    return track_of(table_fixes(text, source), source)
