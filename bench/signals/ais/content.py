"""A frame's NMEA sentences and fields."""

from enum import Enum
from functools import reduce
from operator import xor
from typing import Any

from bench.signals.ais.framing import Frame
from bench.signals.findings import Findings, Message

POSITION_REPORT = 1
SAFETY_TEXT = 14
SENTENCE_CHARACTERS = 60
RENAMED = {"msg_type": "type", "status": "nav_status", "lat": "lat_deg", "lon": "lon_deg"}
STAMPED_TYPES = (1, 2, 3, 9, 18, 19, 21)
SOTDMA_TYPES = (1, 2, 4, 11)
ITDMA_TYPE = 3
POSITION_REPORT_BYTES = 21


def findings(frame: Frame, time_s: float, channel: str | None) -> Findings:
    """A frame's message and what it says of its sender. `time_s` is the start of the training sequence."""
    payload, fill = _armoured(frame.data)
    sentences = _sentences(payload, fill, channel)
    header = int.from_bytes(frame.data[:5])
    fields: dict[str, Any] = {"nmea": sentences, "payload": payload, "channel": channel}
    fields |= _decoded(sentences, len(frame.data))
    fields |= {"type": header >> 34, "mmsi": header >> 2 & (1 << 30) - 1}
    found = Findings(messages=[Message("ais", time_s, frame.fcs_valid, fields)])
    found.values = {
        "ais.fcs_valid": frame.fcs_valid,
        "ais.mmsi": f"{fields['mmsi']:09d}",
        "ais.message_type": fields["type"],
    }
    if fields["type"] == POSITION_REPORT:
        if len(frame.data) == POSITION_REPORT_BYTES and "nav_status" in fields:
            found.values["ais.status"] = fields["nav_status"]
        else:
            found.unmeasured["ais.status"] = f"the position report has {8 * len(frame.data)} bits instead of 168"
    return found


def _armoured(data: bytes) -> tuple[str, int]:
    """Six bits a character, and the number of zeros that fill the last."""
    fill = -8 * len(data) % 6
    number = int.from_bytes(data) << fill
    sixes = (number >> shift & 63 for shift in range(8 * len(data) + fill - 6, -1, -6))
    return "".join(chr(six + (48 if six < 40 else 56)) for six in sixes), fill


def _sentences(payload: str, fill: int, channel: str | None) -> list[str]:
    parts = [payload[start : start + SENTENCE_CHARACTERS] for start in range(0, len(payload), SENTENCE_CHARACTERS)]
    group = "0" if len(parts) > 1 else ""
    bodies = [
        f"AIVDM,{len(parts)},{number},{group},{channel or ''},{part},{fill if number == len(parts) else 0}"
        for number, part in enumerate(parts, 1)
    ]
    return [f"!{body}*{reduce(xor, body.encode('ascii')):02X}" for body in bodies]


def _decoded(sentences: list[str], size: int) -> dict[str, Any]:
    """The fields that pyais finds; none for a type that it does not know or a frame that it cannot read."""
    import pyais
    from pyais.exceptions import AISBaseException

    try:
        decoded = pyais.decode(*sentences).asdict()
    except (AISBaseException, ValueError, TypeError, IndexError):
        return {}
    fields = {RENAMED.get(name, name): _plain(value) for name, value in decoded.items()}
    if fields["type"] in STAMPED_TYPES:
        fields["time_stamp"] = fields.pop("second", None)
    for name, largest_deg in (("lat_deg", 90), ("lon_deg", 180)):
        if fields.get(name) is not None and abs(fields[name]) > largest_deg:
            fields[name] = None
    if size >= POSITION_REPORT_BYTES and (radio := fields.get("radio")) is not None:
        if fields["type"] in (*SOTDMA_TYPES, ITDMA_TYPE):
            fields["sync_state"] = radio >> 17 & 3
        if fields["type"] in SOTDMA_TYPES:
            fields |= {"slot_timeout": radio >> 14 & 7, "sub_message": radio & 0x3FFF}
    return fields


def _plain(value: Any) -> Any:
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return value.hex() if isinstance(value, bytes) else value
