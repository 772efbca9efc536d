"""The rotating field of a second-generation message, bits 155 to 202 (C/S T.018 Tables 3.3 to 3.9)."""

from itertools import pairwise

from bench.signals.messages406.bits import RLS_PROVIDERS, Bits, Fields, to_hex

_DOP_BOUNDS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50)
_BATTERY_BOUNDS = (0, 5, 10, 25, 50, 75, 100)
_ACTIVATIONS = ("manual", "automatic", "automatic_external", "spare")
_GNSS_STATES = ("no_fix", "2d", "3d", "reserved")
_DEACTIVATIONS = {"10": "manual", "01": "automatic_external"}
_NO_AGE = 2047
_NO_ALTITUDE = 1023


def rotating_field(bits: Bits) -> Fields:
    """The field's number, name and content. `rotating_spare_valid` says whether its unused bits are as prescribed."""
    number = bits.number(155, 158)
    name, read = _FIELDS.get(number, ("spare", _spare))
    return {"rotating_field_id": number, "rotating_field": name, **read(bits)}


def _objective(bits: Bits) -> Fields:
    age_minutes = bits.number(165, 175)
    hdop, vdop, battery = bits.number(186, 189), bits.number(190, 193), bits.number(196, 198)
    return {
        "elapsed_hours": bits.number(159, 164),
        "minutes_since_location": None if age_minutes == _NO_AGE else age_minutes,
        "altitude_m": _altitude_m(bits),
        "hdop_code": hdop,
        "hdop": _dilution(hdop),
        "vdop_code": vdop,
        "vdop": _dilution(vdop),
        "activation_code": bits.number(194, 195),
        "activation": _ACTIVATIONS[bits.number(194, 195)],
        "battery_code": battery,
        "battery_percent": _band(_BATTERY_BOUNDS, battery),
        **_gnss(bits.number(199, 200)),
        **_zeros(bits, (201, 202)),
    }


def _in_flight(bits: Bits) -> Fields:
    return {
        "location_utc_s": bits.number(159, 175),
        "altitude_m": _altitude_m(bits),
        "trigger_code": bits.number(186, 189),
        **_gnss(bits.number(190, 191)),
        "battery_code": bits.number(192, 193),
        **_zeros(bits, (194, 202)),
    }


def _return_link(bits: Bits) -> Fields:
    provider = RLS_PROVIDERS.get(bits.number(167, 169), "spare")
    return {
        "rlm_type1_capable": bits.flag(161),
        "rlm_type2_capable": bits.flag(162),
        "rls_provider": provider,
        "rlm_type1_received": bits.flag(170),
        "rlm_type2_received": bits.flag(171),
        "rlm_copy": to_hex(bits.text(172, 191)),
        **_zeros(bits, (159, 160), (163, 166), (192 if provider == "galileo" else 170, 202)),
    }


def _national(bits: Bits) -> Fields:
    return {"national_data": bits.text(159, 202), "rotating_spare_valid": True}


def _two_way(bits: Bits) -> Fields:
    pairs = [{"question": bits.number(at, at + 6), "answer": bits.number(at + 7, at + 10)} for at in (170, 181, 192)]
    return {
        "twc_provider": RLS_PROVIDERS.get(bits.number(159, 161), "spare"),
        "twc_database_version": bits.number(162, 166),
        "twc_acknowledged": bits.flag(167),
        "twc_answers": pairs,
        **_zeros(bits, (168, 169)),
    }


def _cancellation(bits: Bits) -> Fields:
    return {
        "deactivation": _DEACTIVATIONS.get(bits.text(201, 202), "spare"),
        "rotating_spare_valid": "0" not in bits.text(159, 200),
    }


def _spare(bits: Bits) -> Fields:
    return _zeros(bits, (159, 202))


_FIELDS = {
    0: ("objective", _objective),
    1: ("in_flight", _in_flight),
    2: ("rls", _return_link),
    3: ("national", _national),
    4: ("two_way", _two_way),
    15: ("cancellation", _cancellation),
}


def _zeros(bits: Bits, *spans: tuple[int, int]) -> Fields:
    return {"rotating_spare_valid": not any(bits.number(*span) for span in spans)}


def _altitude_m(bits: Bits) -> int | None:
    code = bits.number(176, 185)
    return None if code == _NO_ALTITUDE else 16 * code - 400


def _gnss(code: int) -> Fields:
    return {"gnss_status_code": code, "gnss_status": _GNSS_STATES[code]}


def _dilution(code: int) -> str | None:
    return f"over {_DOP_BOUNDS[-1]}" if code == len(_DOP_BOUNDS) - 1 else _band(_DOP_BOUNDS, code)


def _band(bounds: tuple[int, ...], code: int) -> str | None:
    """The range that a code stands for, or None for the codes that mean unavailable or reserved."""
    bands = list(pairwise(bounds))
    return "{} to {}".format(*bands[code]) if code < len(bands) else None
