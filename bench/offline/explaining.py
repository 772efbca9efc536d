"""Decoded messages in words."""

from typing import Any

from bench.signals.messages406 import coding_faults

Fields = dict[str, Any]

_KINDS = {
    "fgb_message": "First-generation message (C/S T.001)",
    "fgb_hex_id": "First-generation Hex ID (C/S T.001)",
    "sgb_message": "Second-generation message (C/S T.018)",
    "sgb_hex_id": "Second-generation Hex ID (C/S T.018)",
}
_LABELS = {
    "hex": "Digits",
    "hex_id_15": "15 Hex ID",
    "hex_id_23": "23 Hex ID",
    "country_code": "Country code (MID)",
    "tac": "Type approval certificate",
    "aux_device": "Locating device",
    "homing_121_5": "121.5 MHz homer",
    "homing": "Homer",
    "rls": "Return link",
    "mmsi_last6": "MMSI, last six digits",
    "epirb_ais_last4": "AIS identity, last four digits",
    "altitude_m": "Altitude (m)",
    "battery_percent": "Battery left (%)",
    "elapsed_hours": "Hours since activation",
    "location_utc_s": "Time of the position (s of the UTC day)",
    "moffset": "Return-link minute",
    "crc16": "CRC-16 of the Hex ID",
}
_SAID_OTHERWISE = {
    *("kind", "valid", "bch", "bch1", "bch2", "bch1_valid", "bch2_valid", "latitude", "longitude", "position_valid"),
    *("protocol_flag", "protocol_family", "vessel_id_type", "rotating_field_id", "fixed_bits", "spare_bits"),
    *("hdop_code", "vdop_code", "activation_code", "battery_code", "gnss_status_code"),
}
_ABBREVIATIONS = {"epirb", "elt", "plb", "mmsi", "rls", "rlm", "twc", "gnss", "hdop", "vdop", "id", "dt"}
_DSC_FORMATS = {
    102: "geographic area call",
    112: "distress alert",
    114: "group call",
    116: "all-ships call",
    120: "individual call",
    123: "automatic service call",
}
_DSC_CATEGORIES = {100: "routine", 108: "safety", 110: "urgency", 112: "distress"}
_DSC_NATURES = {
    100: "fire or explosion",
    101: "flooding",
    102: "collision",
    103: "grounding",
    104: "listing",
    105: "sinking",
    106: "disabled and adrift",
    107: "undesignated",
    108: "abandoning ship",
    109: "piracy",
    110: "man overboard",
    112: "EPIRB emission",
}


def explanation(fields: Fields) -> tuple[str, list[tuple[str, str]], list[str]]:
    """A 406 MHz message or Hex ID as its kind, its labelled fields, and sentences on its coding and check bits."""
    rows = [
        (_LABELS.get(name) or _capitalized(_words(name)), _field_text(name, value))
        for name, value in fields.items()
        if name not in _SAID_OTHERWISE and value is not None
    ]
    if "latitude" in fields:
        rows.append(("Position", _position(fields["latitude"], fields["longitude"]) or "none (the default pattern)"))
    faults = [] if fields["valid"] is False else coding_faults(fields)
    coding = ["It is not coded as a float-free EPIRB must be:", *(f"  {fault}." for fault in faults)] if faults else []
    return _KINDS[fields["kind"]], rows, [*coding, _check_bits(fields)]


def message_line(signal: str, valid: bool, fields: Fields) -> str:
    """One line on a message of any signal."""
    digits, parts = {"406": _satellite, "dsc": _dsc, "ais": _ais}[signal](fields)
    return f"{'valid  ' if valid else 'INVALID'}  {digits}  {', '.join(filter(None, parts))}"


def _satellite(fields: Fields) -> tuple[str, list[str]]:
    return fields["hex"], [
        "self-test" if "self_test" in (fields.get("frame_sync"), fields.get("prn")) else "",
        f"Hex ID {fields.get('hex_id_23') or fields['hex_id_15']}",
        f"country {fields['country_code']}",
        _words(fields.get("protocol") or fields["beacon_type"]),
        _position(fields.get("latitude"), fields.get("longitude")),
    ]


def _dsc(fields: Fields) -> tuple[str, list[str]]:
    nature, address = fields.get("nature_of_distress"), fields.get("address_mmsi")
    return _DSC_FORMATS.get(fields["format"], f"format {fields['format']}"), [
        f"from {fields['self_mmsi'] or 'an unreadable identity'}",
        f"to {address}" if address else "",
        _DSC_CATEGORIES.get(fields.get("category") or 0, ""),
        "" if nature is None else f"nature {nature} ({_DSC_NATURES.get(nature, 'unassigned')})",
        _position(fields.get("lat_deg"), fields.get("lon_deg")),
    ]


def _ais(fields: Fields) -> tuple[str, list[str]]:
    return f"message {fields['type']}", [
        f"from {fields['mmsi']:09d}",
        f"channel {fields['channel']}" if fields.get("channel") else "",
        f"status {fields['nav_status']}" if fields.get("nav_status") is not None else "",
        f'"{fields["text"]}"' if fields.get("text") else "",
        _position(fields.get("lat_deg"), fields.get("lon_deg")),
    ]


def _check_bits(fields: Fields) -> str:
    if fields["valid"] is None:
        return "It has no check bits, so a mistyped digit would not show."
    if fields["valid"]:
        return "The check bits are correct."
    codes = [f"BCH-{number}" for number in (1, 2) if fields[f"bch{number}_valid"] is False]
    which = " and ".join(codes) if fields["kind"] == "fgb_message" else "BCH"
    return f"INVALID: the check bits ({which}) do not match, so the fields above cannot be trusted."


def _position(latitude_deg: float | None, longitude_deg: float | None) -> str:
    if latitude_deg is None or longitude_deg is None:
        return ""
    return f"{abs(latitude_deg):.5f}° {'NS'[latitude_deg < 0]} {abs(longitude_deg):.5f}° {'EW'[longitude_deg < 0]}"


def _field_text(name: str, value: Any) -> str:
    if name == "format_flag":
        return f"{value} ({'long' if value else 'short'})"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _words(value) if isinstance(value, str) else str(value)


def _words(name: str) -> str:
    spaced = " ".join(word.upper() if word in _ABBREVIATIONS else word for word in name.split("_"))
    return spaced.replace("self test", "self-test").replace("float free", "float-free")


def _capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]
