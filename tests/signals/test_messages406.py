import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.signals.messages406 import coding_faults, decode, decode_first, decode_second
from tests.signals.first_generation_formulas import SELF_TEST, as_hex, binary, frame, random_message, with_parity

MID = binary(235, 10)
A, B, SPACE, DASH, ZERO, SEVEN = "111000", "110011", "100100", "011000", "001101", "011100"
NO_POSITION = "0 111111111 0 1111111111"
NO_OFFSETS = "1 00000 1111 1 00000 1111"
BCH_EXPONENTS = [exponent for exponent in range(48, -1, -1) if 0x1C7EB85DF3C97 >> exponent & 1]
RLS_SERIAL = "01" + binary(77, 10) + binary(5, 14)


def standard(code="0010", mid=MID, holder=None, coarse=NO_POSITION, fixed="1101", offsets=NO_OFFSETS, **sync):
    holder = holder or binary(4321, 20) + "0011"
    return frame(f"10 {mid} {code} {holder} {coarse}", f"{fixed} 11 {offsets}", **sync)


def user(body, rest="010000"):
    return frame(f"{int(len(rest) > 6)}1 {MID} {body} 01", rest)


def rls(holder=RLS_SERIAL, flags="11 1010 10"):
    coarse = f"1 {binary(21, 8)} 0 {binary(300, 9)}"
    return frame(f"10 {MID} 1101 {holder} {coarse}", f"{flags} 0 0011 0000 1 1111 1110")


def second(rotating="0000" + "0" * 44, **changes):
    parts = {
        "tac": binary(12_345, 16),
        "serial": binary(77, 14),
        "country": MID,
        "flags": "100",
        "latitude": "1" + binary(33 * 32768 + 8192, 22),
        "longitude": "1" + binary(170 * 32768 + 16384, 23),
        "vessel": "001" + binary(235_004_321, 30) + binary(42, 14),
        "beacon": "001",
        "spare": "1" * 14,
    } | changes
    data = ("".join(parts.values()) + rotating).replace(" ", "")
    return [int(bit) for bit in with_parity(data, BCH_EXPONENTS)]


def decoded(bits):
    return decode_second(bits) if len(bits) == 250 else decode_first(bits)


@pytest.fixture
def vectors(reference_data):
    return json.loads((reference_data / "vectors" / "406-messages.json").read_text(encoding="utf-8"))


def test_published_messages(vectors):
    assert vectors["messages"]
    for vector in vectors["messages"]:
        fields = decode(vector["hex"])
        assert {name: fields[name] for name in vector["expected"]} == pytest.approx(vector["expected"], abs=1e-6)
        assert (fields["kind"], fields["hex"]) == (vector["kind"], vector["hex"])
        assert fields["valid"] is (None if len(vector["hex"]) in (23, 51) else True)
        assert decode(fields["hex_id_15"])["country_code"] == fields["country_code"]


def test_published_fragments(vectors):
    fragments = {fragment["name"]: fragment for fragment in vectors["fragments"]}
    for name in ("moffset_fgb", "moffset_sgb"):
        fields = decode(fragments[name]["hex_id_15"])
        assert (fields["crc16"], fields["moffset"]) == (fragments[name]["crc16"], fragments[name]["moffset"])
    fragment = fragments["bch2_user_location"]
    head = user("111" + "0" * 44, "0" * 26)[:106]
    fields = decode_first(head + [int(bit) for bit in fragment["bits_107_132"] + fragment["bch2"]])
    assert fields["bch2_valid"] is True
    assert (fields["latitude"], fields["longitude"]) == pytest.approx((43 + 32 / 60, 1 + 28 / 60))
    latitude = decode_second(second(latitude=fragments["sgb_latitude"]["bits_44_66"]))["latitude"]
    assert latitude == pytest.approx(35 + 46.295 / 60, abs=1 / 65536)


PROPER = [
    (standard(), {"mmsi": "235004321", "beacon_number": "3", "latitude": None, "protocol_family": "standard-location"}),
    (
        standard(coarse=f"1 {binary(41, 9)} 1 {binary(400, 10)}", offsets="0 00110 0000 1 11110 0000"),
        {"latitude": -10.15, "longitude": -100.5},
    ),
    (standard("1110"), {"test_protocol": True}),
    (standard(sync=SELF_TEST)[:112], {"frame_sync": "self_test", "bch2_valid": None, "valid": True}),
    (user(f"010 {SPACE * 3} {A} {B} {SEVEN} {ZERO} 00"), {"call_sign": "AB7", "protocol_family": "user"}),
    (user(f"010 {ZERO * 5} {SEVEN} {A} 00", "110110"), {"mmsi_last6": "000007", "emergency": "sinking"}),
    (user(f"110 {A * 4} 0111 1010 1010 {ZERO} 00"), {"call_sign": "AAAA7"}),
    (user("111" + "0" * 44, "000000"), {"test_protocol": True}),
    (
        user(f"011 010 0 {binary(9, 20)} {'0' * 20}", "1 1 0000101 0011 1 00000110 0000"),
        {"serial_number": 9, "tac": None, "latitude": -5.2, "longitude": -6, "protocol_family": "user-location"},
    ),
    (
        frame(f"10 {MID} 1010 {binary(9, 18)} 0 0000011 00011 1 00000100 00000", "1101 10 1 11 0000 1 00 1111 000000"),
        {"latitude": 3.15, "longitude": -4, "protocol_family": "national-location"},
    ),
    (rls(), {"tac": 1077, "latitude": -10.45, "longitude": 150.265556, "rls_provider": "glonass"}),
    (rls("01 1111" + binary(4321, 20)), {"mmsi": "235004321", "beacon_type": "epirb", "beacon_number": "1"}),
    (second(), {"latitude": -33.25, "longitude": -170.5, "mmsi": "235004321", "epirb_ais_last4": "0042"}),
    (second(vessel=f"010 {A} {SEVEN} {SPACE * 5} 00"), {"call_sign": "A7"}),
    (second(tac=binary(9999, 16), flags="101", vessel="0" * 47), {"test_protocol": True}),
    (
        second(latitude="1 1111111 000001111100000", longitude="1 11111111 111110000011111"),
        {"latitude": None, "longitude": None, "location_capability": False},
    ),
    (
        second(f"0000 000011 {'1' * 21} 1110 1111 01 010 01 00"),
        {"elapsed_hours": 3, "minutes_since_location": None, "altitude_m": None, "hdop": "over 50", "vdop": None}
        | {"activation": "automatic", "battery_percent": "10 to 25", "gnss_status": "2d"},
    ),
    (
        second(f"0010 00 10 0000 001 10 {binary(0xABCDE, 20)} {'0' * 11}"),
        {"rls_provider": "galileo", "rlm_type1_received": True, "rlm_copy": "ABCDE"},
    ),
    (second("0011" + "10" * 22), {"national_data": "10" * 22}),
    (
        second("0100 011 00101 1 00" + "0000011 0010" * 3),
        {"twc_provider": "bds", "twc_database_version": 5, "twc_answers": [{"question": 3, "answer": 2}] * 3},
    ),
    (second("1" * 46 + "10", spare="0" * 14), {"rotating_field": "cancellation", "deactivation": "manual"}),
]


@pytest.mark.parametrize(("bits", "expected"), PROPER)
def test_proper_codings(bits, expected):
    fields = decoded(bits)
    assert {name: fields[name] for name in expected} == expected
    assert fields["valid"] is True
    assert coding_faults(fields) == []
    assert decode(as_hex(bits)) == fields
    identity = decode(fields.get("hex_id_23", fields["hex_id_15"]))
    assert (identity["hex_id_15"], identity["valid"], coding_faults(identity)) == (fields["hex_id_15"], None, [])


@pytest.mark.parametrize(
    ("bits", "words"),
    [
        (standard(mid=binary(200, 10)), "not a MID"),
        (standard("1110", mid=binary(776, 10)), "not a MID"),
        (standard("0111"), "coded as plb"),
        (standard("0000"), "carries no MMSI"),
        (standard(holder="1" * 24), "not six digits"),
        (standard("0110", holder=binary(1, 24)), "certificate number is 0"),
        (standard(fixed="1100"), "fixed bits"),
        (standard(coarse=f"0 {binary(361, 9)} 0 {'0' * 10}"), "position"),
        (standard(coarse="0" * 21, offsets="1 11111 0000 1 00000 0000"), "position"),
        (standard(offsets="1 00001 0000 1 00001 0000"), "position"),
        (standard()[:112], "only a self-test"),
        (user(f"010 {A * 6} {ZERO} 00", "000000"), "Bit 108"),
        (user(f"010 {A * 6} {ZERO} 00") + [0, 1] * 16, "144 bits were sent"),
        (user(f"010 {A * 6} {ZERO} 10"), "spare bits"),
        (user(f"010 {A * 5} 000000 {ZERO} 00"), "call sign"),
        (user(f"010 {SPACE * 6} {ZERO} 00"), "call sign"),
        (user(f"010 {A * 6} {DASH} 00"), "beacon number"),
        (user(f"011 100 0 {'01' * 20}"), "non_float_free"),
        (user("100" + "0" * 44), "carries no MMSI"),
        (rls(flags="11 0000 01"), "neither automatic nor manual"),
        (rls(flags="11 1000 00"), "provider"),
        (second(tac=binary(9999, 16)), "certificate 9999"),
        (second(beacon="010"), "coded as plb"),
        (second(vessel="0" * 47), "neither an MMSI nor a call sign"),
        (second(vessel="001" + binary(111_111, 30) + binary(10_922, 14)), "neither an MMSI nor a call sign"),
        (second(vessel="001" + "1" * 30 + "0" * 14), "not an MMSI"),
        (second(vessel=f"010 {A * 7} 01"), "136"),
        (second(spare="0" * 14), "Spare bits"),
        (second(latitude="0" + binary(91 * 32768, 22)), "position"),
        (second("0001" + "0" * 44), "Rotating field 1"),
        (second("0" * 47 + "1"), "rotating field 0"),
    ],
)
def test_each_improper_coding_has_its_one_fault(bits, words):
    (fault,) = coding_faults(decoded(bits))
    assert words in fault


@pytest.mark.parametrize(("bits", "first"), [(standard(), 24), (second(), 0)])
def test_every_single_error_is_invalid_and_left_as_it_is(bits, first):
    for at in range(first, len(bits)):
        wrong = [*bits[:at], 1 - bits[at], *bits[at + 1 :]]
        fields = decoded(wrong)
        assert (fields["valid"], fields["hex"]) == (False, as_hex(wrong))


def test_text_is_read_as_people_type_it():
    text = as_hex(standard())
    spaced = " ".join(text[at : at + 5] for at in range(0, 36, 5))
    for typed in (spaced.lower(), f" 0x{text}\n", spaced.replace(" ", "-"), "0x" + spaced.replace(" ", " 0X")):
        assert decode(typed) == decode(text)
    assert decode(text[6:])["frame_sync"] is None


@pytest.mark.parametrize("padding", ["00000000", "FFFFFFFF"])
def test_a_short_message_may_be_padded(padding):
    text = as_hex(random_message(np.random.default_rng(0), long=False))
    assert decode(text + padding) == decode(text)
    assert decode(text[6:] + padding) == decode(text[6:])


def test_second_generation_forms():
    bits = second()
    whole, bare = decode_second(bits), decode(as_hex(bits[:202]))
    assert (bare["valid"], bare["bch"], bare["hex_id_23"]) == (None, whole["bch"], whole["hex_id_23"])
    assert decode(as_hex([*bits, 0, 0])) == whole
    assert decode(whole["hex_id_15"])["kind"] == "sgb_hex_id"


def test_a_decoder_s_mark_for_a_self_test():
    bits = second()
    assert decode(as_hex([1, 0, *bits])) == decode_second(bits) | {"self_test": True}
    assert decode(as_hex([1, 0, *bits[:202]]))["self_test"]
    assert decode(as_hex([1, 0, 1 - bits[0], *bits[1:]]))["valid"] is False
    with pytest.raises(ValueError, match="two 0 bits"):
        decode(as_hex([0, 1, *bits]))


@pytest.mark.parametrize(
    ("text", "words"),
    [("", "0 digits"), ("ABC", "3 digits"), ("12O4", "'O' is not"), ("0" * 23, "23 Hex ID"), ("F" * 63, "two 0 bits")],
)
def test_bad_text_names_the_cause(text, words):
    with pytest.raises(ValueError, match=words):
        decode(text)


def test_bad_bits_name_the_cause():
    with pytest.raises(ValueError, match="not 113"):
        decode_first([0] * 113)
    with pytest.raises(ValueError, match="not 202"):
        decode_second([0] * 202)
    with pytest.raises(ValueError, match="0 or 1"):
        decode_first([2] * 112)


@pytest.mark.parametrize("count", [112, 144, 250])
def test_any_bits_decode_to_json(count):
    for bits in np.random.default_rng(count).integers(0, 2, (500, count)):
        fields = decoded(bits)
        assert json.loads(json.dumps(fields, allow_nan=False)) == fields
        assert all(coding_faults(fields) + coding_faults(decode(fields["hex_id_15"])))


@given(st.text("0x9fG -\n\0é٣") | st.text("0123456789abcdef", min_size=15, max_size=36))
def test_any_text_is_decoded_or_refused(text):
    try:
        answer = decode(text)["hex_id_15"]
    except ValueError as error:
        answer = str(error)
    assert len(answer) >= 15


def test_the_decoder_starts_without_numpy():
    script = "import sys, bench.signals.messages406; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
