from datetime import UTC, datetime

import pytest

from bench.files.tracks import read_track
from limits.errors import InputError

START = datetime(2026, 12, 20, 23, 59, 50, tzinfo=UTC)


def nmea(*bodies):
    text = ""
    for body in bodies:
        checksum = 0
        for code in body.encode("ascii"):
            checksum ^= code
        text += f"${body}*{checksum:02X}\r\n"
    return text


GGA = "GPGGA,235950.00,5048.000,N,00106.000,W,1,08,0.9,0.0,M,47.0,M,,"
NEXT_GGA = "GPGGA,000010.00,5048.120,N,00106.240,W,1,08,0.9,0.0,M,47.0,M,,"
NMEA = nmea(
    "GPGGA,235949.00,,,,,0,00,,,M,,M,,",
    GGA,
    "GPGSA,A,3,04,05,,09,12,,,24,,,,,2.5,1.3,2.1",
    "GNRMC,000000.00,V,0000.000,N,00000.000,E,,,211226,,",
    NEXT_GGA,
    "GNRMC,000010.00,A,5048.120,N,00106.240,W,3.0,310.0,211226,,",
)
GPX = """<?xml version="1.0" encoding="UTF-8"?>
<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="1"/><trk><trkseg>
<trkpt lat="50.8" lon="-1.1"><time>2026-12-20T23:59:50Z</time></trkpt></trkseg><trkseg>
<trkpt lon="-1.104" lat="50.802"><time>2026-12-21T01:00:10.000+01:00</time></trkpt>
</trkseg></trk></gpx>
"""
CSV = "time,lat,lon\n2026-12-20 23:59:50,50.8,-1.1\n2026-12-21 00:00:10,50.802,-1.104\n"


@pytest.mark.parametrize(
    ("content", "start"),
    [
        (NMEA, START),
        (nmea(GGA, NEXT_GGA), None),
        (GPX, START),
        (GPX.encode("utf-16"), START),
        (CSV, START),
        ("Drift\n\nLongitude (°);Latitude (°);Elapsed [s]\n-1,100;50,800;0\n-1,104;50,802;20\n", None),
        ("elapsed_s,lat_deg,lon_deg,speed\n0,50.8,-1.1,3\n20,50.802,-1.104,3\n", None),
        (
            "Date,Time (UTC),Lat,Long\n20 Dec 2026,11:59:50 PM,50°48'N,1°06'W\n21.12.2026,0:00:10,50.802N,W1.104\n",
            START,
        ),
        ("time,lat,N/S,lon,E/W\n23:59:50,50.8,N,1.1,W\n00:00:10,50.802,N,1.104,W\n", None),
        ("t (min)\tLat (°N)\tLon (°W)\n0\t50.8\t1.1\n0.33333333333\t50.802\t1.104\n", None),
        (f"timestamp lat lon\n{START.timestamp()} 50.8 -1.1\n{START.timestamp() + 20} 50.802 -1.104\n", START),
    ],
    ids=lambda value: str(value)[:20],
)
def test_one_drift_in_every_form(saved, content, start):
    track = read_track(saved(content))
    assert (track.duration_s, track.start_utc) == (pytest.approx(20), start)
    assert track.notes == ()
    assert track.position_at(5) == pytest.approx((50.8005, -1.101), abs=1e-9)
    assert track.position_at(20) == pytest.approx((50.802, -1.104), abs=1e-9)


UBX = b"\xb5b\x01\x07\x5c\x00" + bytes(600) + b"<\xff$\r"
UNTIMED = '<trk><trkseg><trkpt lat="1" lon="1"/><trkpt lat="2" lon="1"><time/></trkpt></trkseg></trk><trk>'


@pytest.mark.parametrize(
    ("content", "counted"),
    [
        (NMEA[:-12], "broken GGA or RMC sentences (1)"),
        (nmea(GGA) + "$GPGGA,2359$GPVTG,0" + nmea(NEXT_GGA), "RMC sentences (1), other broken sentences (1)"),
        (nmea(GGA) + nmea(GGA).replace("5048", "5148") + nmea(NEXT_GGA), "broken GGA or RMC sentences (1)"),
        (nmea(GGA, GGA.replace("235950", "259950"), NEXT_GGA), "broken GGA or RMC sentences (1)"),
        (UBX + nmea(GGA).encode() + UBX + nmea(NEXT_GGA).encode(), "lines with binary data (2)"),
        (GPX.replace("<trk>", UNTIMED), "points without a time or a position (2)"),
        (CSV + ",50.9,-1.2\n2026-12-21 00:00:11,,\n", "points without a time or a position (2)"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_flaws_are_passed_over_and_counted(saved, content, counted):
    track = read_track(saved(content))
    assert track.position_at(5) == pytest.approx((50.8005, -1.101), abs=1e-9)
    assert f"{counted}. The track has 2 points, up to 20 s apart" in track.notes[0]


def test_the_date_line_is_crossed_the_short_way(saved):
    track = read_track(saved("seconds,lat,lon\n0,-17,179.9\n100,-17,-179.9\n"))
    assert [track.position_at(s)[1] for s in (25, 75)] == pytest.approx([179.95, -179.95])


@pytest.mark.parametrize("elapsed_s", [-0.01, 20.01])
def test_nothing_is_extrapolated(saved, elapsed_s):
    with pytest.raises(InputError, match=f"covers 0 to 20 s, not {elapsed_s} s"):
        read_track(saved(CSV)).position_at(elapsed_s)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            NMEA.replace("5048.000", "5049.000"),
            r"fewer than two positions with times, beside broken GGA or RMC sentences \(1\)",
        ),
        (nmea(GGA, NEXT_GGA) + "$GPGGA,0000\n" * 7, "only 2 of its fixes can be read"),
        (nmea(NEXT_GGA, GGA), "line 2: is no later"),
        (nmea(GGA), "fewer than two"),
        (GPX[:-20], "damaged or cut short"),
        (GPX.replace("<time>2026-12-20T23:59:50Z</time>", ""), "fewer than two .* points without a time"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "DOCTYPE or entities"),
        ("<gpx>" + "<a>" * 40, "more than 32 levels"),
        (CSV.replace("2026-12-20", "01/02/2027"), "line 2: '01/02/2027' is ambiguous"),
        (CSV.replace("50.802", "95"), "line 3: 95, -1.104 is not on the Earth"),
        (CSV.replace("50.802", "50.802W"), "line 3: .* is not N or S"),
        (CSV.replace("50.802", "50,802"), "line 3: .*more cells than headings"),
        (CSV[:-8], "line 3: the row is cut short"),
        ("time,lat,lon\n235950,50,1\n235959,50,1\n", "line 2: the unit of the time '235950' is unclear"),
        ("time,lat,lon\n46376.5,50,1\n46376.6,50,1\n", "line 2: the unit of the time '46376.5' is unclear"),
        ("0,50,1\n1,50,1\n", "has no headings"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        read_track(saved(text))
