"""AIS Messages 1 and 14 and the packet that carries them (ITU-R M.1371-5, Annexes 2 and 8)."""

from typing import NamedTuple

from bench.simulator.beacon.coding import Position, field

TRAINING = "01" * 12
FLAG = "01111110"
NO_FIX_STAMP = 63

_NO_POSITION = (91.0, 181.0)
_NO_TURN, _NO_SPEED, _NO_COURSE, _NO_HEADING = -128, 1023, 3600, 511
_UTC_DIRECT, _UNSYNCHRONISED = 0, 3
_CRC_POLYNOMIAL = 0x8408


class Report(NamedTuple):
    """What a position report says. Speed and course are None when unknown."""

    mmsi: str
    status: int
    position: Position | None
    speed_kn: float | None
    course_deg: float | None
    stamp: int
    timeout: int
    sub_message: int


def position_report(report: Report) -> str:
    latitude_deg, longitude_deg = report.position or _NO_POSITION
    fresh = report.stamp != NO_FIX_STAMP
    fields = (
        (report.status, 4),
        (_NO_TURN, 8),
        (_NO_SPEED if report.speed_kn is None else round(report.speed_kn * 10), 10),
        (fresh, 1),
        (round(longitude_deg * 600_000), 28),
        (round(latitude_deg * 600_000), 27),
        (_NO_COURSE if report.course_deg is None else round(report.course_deg * 10), 12),
        (_NO_HEADING, 9),
        (report.stamp, 6),
        (0, 6),
        (_UTC_DIRECT if fresh else _UNSYNCHRONISED, 2),
        (report.timeout, 3),
        (report.sub_message, 14),
    )
    return _head(1, report.mmsi) + "".join(field(value, width) for value, width in fields)


def safety_text(mmsi: str, text: str) -> str:
    return _head(14, mmsi) + "00" + "".join(field(ord(character), 6) for character in text)


def packet(message: str, *, bad_fcs: bool = False, bad_training: bool = False) -> str:
    """From the training sequence to the end flag, before NRZI."""
    padded = message + "0" * (-len(message) % 8)
    data = "".join(padded[first : first + 8][::-1] for first in range(0, len(padded), 8))
    checked = data + field(_frame_check(data) ^ bad_fcs, 16)[::-1]
    training = TRAINING[:12] + "1" + TRAINING[13:] if bad_training else TRAINING
    return training + FLAG + checked.replace("11111", "111110") + FLAG


def _head(kind: int, mmsi: str) -> str:
    return field(kind, 6) + "00" + field(int(mmsi), 30)


def _frame_check(bits: str) -> int:
    register = 0xFFFF
    for bit in bits:
        register = register >> 1 ^ (_CRC_POLYNOMIAL if register & 1 != int(bit) else 0)
    return register ^ 0xFFFF
