"""The beacon's encoders against published messages."""

import json

import pytest

from bench.simulator.beacon import ais_message, dsc_message, first_message, second_message
from bench.simulator.beacon.coding import hex_bits, with_parity
from tests.simulator.world_support import text


@pytest.fixture(scope="module")
def satellite(reference_data):
    return json.loads((reference_data / "vectors" / "406-messages.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def vhf(reference_data):
    return json.loads((reference_data / "vectors" / "dsc-ais-messages.json").read_text(encoding="utf-8"))


def of_kind(satellite, kind):
    vectors = [vector for vector in satellite["messages"] if vector["kind"] == kind]
    assert vectors
    return [(vector["name"], hex_bits(vector["hex"]), vector["expected"]) for vector in vectors]


def position_of(fields):
    return None if fields.get("latitude") is None else (fields["latitude"], fields["longitude"])


def test_first_generation_messages(satellite):
    for name, bits, fields in of_kind(satellite, "fgb_message"):
        ours = first_message.message(
            fields["hex_id_15"],
            position_of(fields),
            long=bool(fields["format_flag"]),
            homer=fields.get("homing_121_5", True),
            internal=fields.get("position_source") == "internal",
            self_test=fields.get("frame_sync") == "self_test",
        )[-len(bits) :]
        # The last six bits of a short message are the user's: no Hex ID says what they are.
        compared = slice(None) if fields["format_flag"] else slice(-6)
        if fields["protocol"].startswith("standard") and int(bits[-21:-16], 2) > 7:
            # An older beacon's coarse position is not the nearest step: only the identity and parity can agree.
            compared = slice(-80)
            assert with_parity(bits[-120:-59], first_message.BCH_1) == bits[-120:-38], name
        assert ours[compared] == bits[compared], name


def test_second_generation_messages(satellite):
    for name, bits, fields in of_kind(satellite, "sgb_message"):
        main = second_message.main_field(fields["hex_id_23"], position_of(fields), homer=True, gnss=True)
        assert (main[:137], main[140:]) == (bits[2:139], bits[142:156]), name
        rotating = second_message.rotating_field(87 * 60, 384, 1.0)
        assert (rotating[:21], rotating[31:]) == (bits[156:177], bits[187:204]), name
        assert with_parity(bits[2:204], second_message.BCH).startswith(bits[2:]), name


def test_spreading_codes(satellite):
    registers = (*second_message.DISTRESS_CODES, *second_message.SELF_TEST_CODES)
    for register, vector in zip(registers, satellite["prn"], strict=True):
        chips = text(second_message.spreading_code(register))
        assert (chips[:64], chips[-64:]) == (hex_bits(vector["first_64"]), hex_bits(vector["last_64"]))


def test_dsc_calls(vhf):
    for vector in vhf["dsc"]:
        call, fields = vector["symbols"][:-2], vector["expected"]
        assert dsc_message.interleaved(call) == vector["on_air_symbols"]
        if "on_air_bits" in vector:
            assert dsc_message.sequence_bits(vector["on_air_symbols"]) == vector["on_air_bits"]
        if fields["format"] == 112 and fields["ecc_ok"]:
            names = ("format", "self_id", "nature", "position_digits", "time_digits", "subsequent")
            assert dsc_message.alert(*(fields[name] for name in names)) == call
        if fields.get("lat_deg"):
            assert dsc_message.position_digits((fields["lat_deg"], fields["lon_deg"])) == fields["position_digits"]


def test_ais_packets(vhf):
    for vector in vhf["ais"]:
        fields, frame = vector["expected"], vector["derived_frame"]
        bits = hex_bits(frame["data_hex"])
        assert ais_message.packet(bits) == frame["packet_bits"]
        if fields["type"] == 14:
            ours = ais_message.safety_text(str(fields["mmsi"]), fields["text"])
            assert ours.ljust(len(bits), "0") == bits
        elif fields["mmsi"] // 10**6 == 974:
            position = None if fields["lat_deg"] == 91 else (fields["lat_deg"], fields["lon_deg"])
            motion = (fields["sog_raw"] / 10, fields["cog_raw"] / 10) if position else (None, None)
            state = (fields["time_stamp"], fields["slot_timeout"], fields["sub_message"])
            ours = ais_message.position_report(ais_message.Report(str(fields["mmsi"]), 14, position, *motion, *state))
            assert (ours[:60], ours[61:]) == (bits[:60], bits[61:])
