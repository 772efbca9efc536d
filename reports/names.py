"""Plain names for what the record spells as identifiers: procedures, decoded fields and their values."""

import re

_WORDS = {
    word.lower(): word
    for word in "AIS BCH DSC ECC EIRP ELT EPIRB GNSS HDOP ID MMSI NMEA PLB RAIM RLS TAC UTC VDOP".split()  # noqa: SIM905
} | {"twc": "two-way", "rlm": "return-link message", "type1": "type 1", "type2": "type 2", "dt": "(DT)"}
_NAMES = {
    "self_test": "self-test",
    "self_test_order": "order of the self-test",
    "gnss_updates": "position updates",
    "gnss_hold": "holding the last position",
    "standard_location_test": "standard location, test protocol",
    "national_location_test": "national location, test protocol",
    "standard_location_epirb_mmsi": "standard location, EPIRB with MMSI",
    "standard_location_epirb_serial": "standard location, EPIRB with serial number",
    "epirb_float_free": "float-free EPIRB",
    "fgb_message": "first-generation message",
    "sgb_message": "second-generation message",
    "hex": "message in hexadecimal",
    "hex_id_15": "15 Hex ID",
    "hex_id_23": "23 Hex ID",
    "bch1": "first BCH code",
    "bch2": "second BCH code",
    "bch1_valid": "first BCH code correct",
    "bch2_valid": "second BCH code correct",
    "bit_sync": "bit synchronization correct",
    "frame_sync": "frame synchronization",
    "crc16": "CRC-16",
    "prn": "spreading code",
    "homing_121_5": "121.5 MHz homer",
    "mmsi_last6": "last six digits of the MMSI",
    "epirb_ais_last4": "last four digits of the AIS identity",
    "lat_deg": "latitude (°)",
    "lon_deg": "longitude (°)",
    "latitude": "latitude (°)",
    "longitude": "longitude (°)",
    "altitude_m": "altitude (m)",
    "battery_percent": "battery left (%)",
    "rotating_spare_valid": "spare bits of the rotating field correct",
    "self_mmsi": "MMSI",
    "eos": "end of sequence",
    "ecc": "error-check character",
    "ecc_valid": "error-check character correct",
    "subsequent": "subsequent communication",
    "is_epirb_alert": "EPIRB alert",
    "nav_status": "navigational status",
    "turn": "rate of turn",
    "speed": "speed (kn)",
    "course": "course (°)",
    "heading": "heading (°)",
    "accuracy": "position within 10 m",
    "maneuver": "manoeuvre",
    "radio": "communication state",
    "sync_state": "synchronization state",
    "slot_timeout": "slot time-out",
    "sub_message": "sub-message",
}
_IDENTIFIER = re.compile(r"[a-z0-9]+(_[a-z0-9]+)+|epirb|elt|plb|rls|mmsi")
_INSPECTION = re.compile(r"inspection\[(.+)\]")


def plain_name(name: str) -> str:
    """A procedure's or a decoded field's name, as it would stand inside a sentence."""
    if inspected := _INSPECTION.fullmatch(name):
        return f"inspection of {inspected[1]}"
    return _NAMES.get(name) or " ".join(_WORDS.get(word, word) for word in name.split("_"))


def plain_title(name: str) -> str:
    text = plain_name(name)
    return text[:1].upper() + text[1:]


def plain_value(text: str) -> str:
    """A decoded value. Only an identifier is changed; a beacon's own text stays as it is."""
    return plain_name(text) if _IDENTIFIER.fullmatch(text) else text
