"""Whether a decoded message is coded as a float-free EPIRB's must be (MSC.471(101) B3, C/S T.001 and T.018)."""

import re
from collections.abc import Iterator

from bench.signals.messages406.bits import Fields
from bench.signals.messages406.first import LONG_BITS, SHORT_BITS

_MIDS = range(201, 776)
_BEACON_TACS = range(10_000, 18_000)
_FIXED_BITS = {"standard-location": "1101", "national-location": "110"}
_EPIRB_ROTATING_FIELDS = ("objective", "rls", "national", "two_way", "cancellation")
# Field: the pattern that its text must match, and that pattern in words.
_IDENTITY_FORMS = {
    "mmsi_last6": (r"\d{6}", "The ship station identity {!r} is not six digits"),
    "call_sign": (r"[A-Z0-9]+", "The call sign {!r} is not made of letters and digits"),
    "beacon_number": (r"[A-Z]|\d+", "The beacon number {!r} is not a letter or a digit"),
    "epirb_ais_last4": (r"\d{4}", "The AIS identity's ending {!r} is not four digits"),
}


def has_default_position(fields: Fields) -> bool:
    """A position that is only partly the default pattern is not the default."""
    return fields.get("latitude") is None and fields.get("position_valid") is not False


def coding_faults(fields: Fields) -> list[str]:
    """Why a message or Hex ID is not a proper float-free EPIRB coding; empty if it is.

    Test protocols, which type approval uses, are no fault. Check bits are not coding: `valid` speaks for them.
    """
    generation = _first_generation if fields["kind"].startswith("fgb") else _second_generation
    return [*generation(fields), *_either_generation(fields)]


def _either_generation(fields: Fields) -> Iterator[str]:
    if fields["country_code"] not in _MIDS:
        yield f"Country code {fields['country_code']} is not a MID ({_MIDS[0]} to {_MIDS[-1]})"
    for name, (pattern, words) in _IDENTITY_FORMS.items():
        if fields.get(name) is not None and not re.fullmatch(pattern, fields[name]):
            yield words.format(fields[name])
    if fields.get("position_valid") is False:
        yield "The position is out of range, or only partly at its default"
    if fields.get("rlm_type1_capable") is False and not fields["rlm_type2_capable"]:
        yield "The return link accepts neither automatic nor manual replies"
    if "spare" in (fields.get("rls_provider"), fields.get("twc_provider")):
        yield "The return-link provider has a spare code"


def _first_generation(fields: Fields) -> Iterator[str]:
    if not fields["test_protocol"]:
        yield from _first_identity(fields)
    if "1" in fields.get("spare_bits", ""):
        yield f"The spare bits after the identity are {fields['spare_bits']}, not zeros"
    if fields["kind"] == "fgb_message":
        yield from _first_frame(fields)
    elif fields["hex"] != fields["hex_id_15"]:
        yield f"The Hex ID holds a position; with the default in its place it is {fields['hex_id_15']}"


def _first_identity(fields: Fields) -> Iterator[str]:
    beacon_type = fields.get("beacon_type")
    if beacon_type is None:
        yield f"Protocol {fields['protocol']} carries no MMSI, serial number or call sign of an EPIRB"
    elif beacon_type not in ("epirb", "epirb_float_free"):
        yield f"The beacon is coded as {beacon_type} (protocol {fields['protocol']}), not as a float-free EPIRB"
    elif fields.get("automatic_activation") is False:
        yield "Bit 108 is 0, manual activation only; a float-free EPIRB sends 1"
    if fields.get("tac") == 0:
        yield "The type approval certificate number is 0"
    if fields["protocol"] == "standard_location_epirb_serial" and fields["serial_number"] == 0:
        yield "The serial number is 0"
    if fields.get("emergency") == "spare":
        yield f"Emergency code {fields['emergency_code']} is spare"


def _first_frame(fields: Fields) -> Iterator[str]:
    if not fields["format_flag"]:
        if fields["bits"] == LONG_BITS:
            yield f"Bit 25 announces a short message, but {LONG_BITS} bits were sent"
        if not fields["protocol_flag"]:
            yield "Bit 25 announces a short message, which a location protocol may not use"
    elif fields["bits"] == SHORT_BITS and fields["frame_sync"] not in ("self_test", None):
        yield f"Bit 25 announces a long message, but it stops at bit {SHORT_BITS}, as only a self-test may"
    due = _FIXED_BITS.get(fields["protocol_family"])
    if due and fields["fixed_bits"] != due:
        yield f"The fixed bits from bit 107 are {fields['fixed_bits']}, not {due}"


def _second_generation(fields: Fields) -> Iterator[str]:
    if not fields["test_protocol"]:
        yield from _second_identity(fields)
    if "1" in fields.get("vessel_spare_bits", ""):
        yield f"Bits 136 and 137 are {fields['vessel_spare_bits']}, not 00"
    if fields["kind"] == "sgb_message":
        yield from _second_frame(fields)


def _second_identity(fields: Fields) -> Iterator[str]:
    if fields["tac"] not in _BEACON_TACS:
        yield f"Type approval certificate {fields['tac']} is not a beacon's ({_BEACON_TACS[0]} to {_BEACON_TACS[-1]})"
    mmsi = fields.get("mmsi", "")
    if fields["vessel_id_kind"] not in ("mmsi", "call_sign") or mmsi is None:
        yield "The vessel is identified by neither an MMSI nor a call sign"
    elif mmsi and (len(mmsi) != 9 or int(mmsi) == 0):
        yield f"{mmsi} is not an MMSI"


def _second_frame(fields: Fields) -> Iterator[str]:
    if fields["beacon_type"] != "epirb":
        yield f"The beacon is coded as {fields['beacon_type']}, not as an EPIRB"
    due = "0" if fields["rotating_field"] == "cancellation" else "1"
    if set(fields["spare_bits"]) != {due}:
        yield f"Spare bits 141 to 154 are {fields['spare_bits']}, not all {due}"
    if fields["rotating_field"] not in _EPIRB_ROTATING_FIELDS:
        yield f"Rotating field {fields['rotating_field_id']} is not one that an EPIRB sends"
    if not fields["rotating_spare_valid"]:
        yield f"The fixed or spare bits of rotating field {fields['rotating_field_id']} are wrong"
    if fields.get("rlm_type2_received"):
        yield "Bit 171 acknowledges a manual reply, which is not in use"
    for name in ("activation", "deactivation", "gnss_status"):
        if fields.get(name) in ("spare", "reserved"):
            yield f"The rotating field's {name} has a {fields[name]} code"
