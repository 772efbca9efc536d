"""What a call says (ITU-R M.493-14, Annex 1, Table A1-4), and how a burst departs from an EPIRB's alert."""

from collections import Counter
from itertools import pairwise
from typing import Any

from bench.signals.dsc.framing import DISTRESS, DOT_BITS, Call
from bench.signals.findings import Findings, Message

ALL_SHIPS = 116
GEOGRAPHIC_AREA = 102
EPIRB_EMISSION = 112
NO_INFORMATION = 126
DISTRESS_TELECOMMANDS = (110, 112)  # acknowledgement, relay
NO_POSITION = "9" * 10
NO_TIME = "8" * 4
GAP_TOLERANCE_BITS = 0.5
SEQUENCES_IN_BURST = 5
NOISY = "there are bit errors, but noise or lost samples may be the cause"


def message(call: Call) -> Message:
    return Message("dsc", call.phasing_s, call.body.ecc_valid, _fields(call))


def findings(calls: list[Call], *, start_heard: bool) -> Findings:
    """The content of a burst. Where its calls differ, the one that departs from an EPIRB's alert is reported.

    Without `start_heard`, a squelch or the start of the capture may have taken the first dots.
    """
    found = Findings(messages=[message(call) for call in calls])
    framed = [calls[0].framing_valid if calls[0].dots_valid else not start_heard]
    framed += [after.framing_valid and after.dots_valid and _follows(call, after) for call, after in pairwise(calls)]
    checks = {
        "dsc.ecc_valid": [call.body.ecc_valid for call in calls],
        "dsc.streams_agree": [call.streams_agree for call in calls],
        "dsc.framing_valid": framed,
    }
    for name, held in checks.items():
        if all(held) or any(not good and not call.doubtful for good, call in zip(held, calls, strict=True)):
            found.values[name] = all(held)
        else:
            found.unmeasured[name] = NOISY
    if found.values.get("dsc.framing_valid") and not calls[0].dots_valid:
        del found.values["dsc.framing_valid"]
        found.unmeasured["dsc.framing_valid"] = "the first dots are wrong, but the receiver may have lost them"
    trusted = [(call, each.fields) for call, each in zip(calls, found.messages, strict=True) if _trusted(call)]
    if len(trusted) == len(calls) or len(calls) == SEQUENCES_IN_BURST:
        found.values["dsc.sequences"] = len(calls)
    else:
        found.unmeasured["dsc.sequences"] = NOISY
    if trusted:
        _add_content(found, [call for call, _ in trusted], [fields for _, fields in trusted])
    else:
        found.unmeasured |= dict.fromkeys(("dsc.mmsi", "dsc.format"), NOISY)
    return found


def _trusted(call: Call) -> bool:
    """Whether the symbols are the transmitter's own: their check holds, or they were received beyond doubt."""
    return call.body.ecc_valid or not call.doubtful


def _add_content(found: Findings, calls: list[Call], fields: list[dict[str, Any]]) -> None:
    identities = Counter(_identity(call) for call in calls)
    found.values["dsc.mmsi"] = identities.most_common()[-1][0]
    if len(identities) > 1:  # the rarest may be the right one, and must not pass for all
        found.unmeasured.pop("dsc.framing_valid", None)
        found.values["dsc.framing_valid"] = False
    found.values["dsc.format"] = _departure([symbol for call in calls for symbol in call.symbols[:2]], DISTRESS)
    if alerts := [each for each in fields if each["format"] == DISTRESS and "subsequent" in each]:
        placed = (each["position_digits"] == NO_POSITION or each["lat_deg"] is not None for each in alerts)
        found.values |= {
            "dsc.nature": _departure([each["nature_of_distress"] for each in alerts], EPIRB_EMISSION),
            "dsc.subsequent": _departure([each["subsequent"] for each in alerts], NO_INFORMATION),
            "dsc.position_valid": all(placed),
            "dsc.time_valid": all(_time_valid(each["time_digits"]) for each in alerts),
        }


def _fields(call: Call) -> dict[str, Any]:
    kind, *content, eos, ecc = call.body.symbols
    fields = {"symbols": call.symbols, "format": kind, "eos": eos, "ecc": ecc, "ecc_valid": call.body.ecc_valid}
    own = _identity_index(kind)
    fields["self_mmsi"] = _mmsi(content[own : own + 5])
    rest = content[own + 5 :]
    if kind == DISTRESS:
        fields |= _distress_fields(rest)
    else:
        fields["category"] = content[own - 1] if len(content) >= own else None
        fields["telecommand1"] = rest[0] if rest else None
        if kind == GEOGRAPHIC_AREA:
            fields["area_digits"] = _digits(content[:5])
        elif kind != ALL_SHIPS:
            fields["address_mmsi"] = _mmsi(content[:5])
        if fields["category"] == DISTRESS and fields["telecommand1"] in DISTRESS_TELECOMMANDS:
            fields |= {"distress_mmsi": _mmsi(rest[1:6])} | _distress_fields(rest[6:])
    if call.expansion:
        fields |= {"expansion_symbols": call.expansion.symbols, "expansion_ecc_valid": call.expansion.ecc_valid}
    alert = (kind, fields.get("nature_of_distress"), fields.get("subsequent"))
    fields["is_epirb_alert"] = call.body.ecc_valid and alert == (DISTRESS, EPIRB_EMISSION, NO_INFORMATION)
    return fields


def _distress_fields(symbols: list[int]) -> dict[str, Any]:
    if len(symbols) < 9:
        return {}
    position = _digits(symbols[1:6])
    lat_deg, lon_deg = _position_deg(position) or (None, None)
    return {
        "nature_of_distress": symbols[0],
        "position_digits": position,
        "lat_deg": lat_deg,
        "lon_deg": lon_deg,
        "time_digits": _digits(symbols[6:8]),
        "subsequent": symbols[8],
    }


def _identity_index(kind: int) -> int:
    """How many symbols of address and category come before the sender's identity."""
    return {DISTRESS: 0, ALL_SHIPS: 1}.get(kind, 6)


def _identity(call: Call) -> str:
    own = 1 + _identity_index(call.body.symbols[0])
    return _digits(call.body.symbols[own : own + 5])[:9].ljust(9, "?")


def _digits(symbols: list[int]) -> str:
    """Two digits a symbol; a command where digits belong shows as question marks."""
    return "".join(f"{symbol:02d}" if symbol < 100 else "??" for symbol in symbols)


def _mmsi(symbols: list[int]) -> str | None:
    digits = _digits(symbols)
    return digits[:9] if len(digits) == 10 and digits.isdigit() else None


def _position_deg(digits: str) -> tuple[float, float] | None:
    """A quadrant (0 NE, 1 NW, 2 SE, 3 SW), then ddmm of latitude and dddmm of longitude."""
    if not digits.isdigit():
        return None
    quadrant, lat_min, lon_min = int(digits[0]), int(digits[3:5]), int(digits[8:])
    lat_deg, lon_deg = int(digits[1:3]) + lat_min / 60, int(digits[5:8]) + lon_min / 60
    if quadrant > 3 or max(lat_min, lon_min) > 59 or lat_deg > 90 or lon_deg > 180:
        return None
    return -lat_deg if quadrant >= 2 else lat_deg, -lon_deg if quadrant % 2 else lon_deg


def _time_valid(digits: str) -> bool:
    return digits == NO_TIME or (digits.isdigit() and int(digits[:2]) < 24 and int(digits[2:]) < 60)


def _departure(symbols: list[int], expected: int) -> int:
    return next((symbol for symbol in symbols if symbol != expected), expected)


def _follows(call: Call, after: Call) -> bool:
    """Whether nothing but the dots lies between two calls."""
    return abs((after.phasing_s - call.end_s) / call.bit_s - DOT_BITS) < GAP_TOLERANCE_BITS
