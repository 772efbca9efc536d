"""Other people's recordings, exports and vectors, through the command line."""

import json

import pytest

FRAME_SYNCS = {"normal": "normal", "self-test": "self_test"}


@pytest.fixture
def recordings(reference_data, analyze):
    def each(signal):
        folder = reference_data / "recordings"
        entries = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
        chosen = [entry for entry in entries if entry["signal"] == signal]
        assert chosen
        for entry in chosen:
            rate = ("--rate", entry["sample_rate_hz"]) * entry["file"].endswith(".cf32")
            outcome = analyze(folder / entry["file"], signal.removesuffix("-fgb"), *rate)
            assert outcome.json["simulated"] is False
            assert outcome.status == bool(outcome.having("fail"))
            yield entry["expected"], outcome

    return each


def test_homing(recordings):
    for expected, outcome in recordings("homing"):
        for name in ("sweep_low", "sweep_high", "sweep_rate"):
            found = outcome.one(f"homing.{name}_hz")
            assert found["value"] == pytest.approx(expected[f"{name}_hz"], abs=expected[f"{name}_tol_hz"])
            assert found["verdict"] == "pass"
        assert outcome.one("homing.direction")["value"] == expected["direction"]
        assert {"homing.depth", "homing.duty", "homing.transmit_duty"} <= outcome.having("not-tested")


def test_first_generation(recordings):
    for expected, outcome in recordings("406-fgb"):
        assert outcome.status == 0
        rates = outcome.all("406.bit_rate_hz")
        for burst, message, rate in zip(expected["bursts"], outcome.json["messages"], rates, strict=True):
            assert (message["hex"], message["valid"], message["signal"]) == (burst["hex_message"], True, "406")
            assert (message["hex_id_15"], message["country_code"]) == (burst["hex_id_15"], burst["country"])
            assert message["frame_sync"] == FRAME_SYNCS[burst["frame_sync"]]
            assert message["time_s"] == pytest.approx(burst["bit1_time_s"], abs=expected["time_tol_s"])
            assert rate["value"] == pytest.approx(burst["bit_rate_bps"], abs=expected["bit_rate_tol_bps"])
            position = [message.get("latitude"), message.get("longitude")]
            assert position == pytest.approx(burst["position_deg"] or [None, None], abs=1e-5)


def test_second_generation(recordings):
    for expected, outcome in recordings("406-sgb"):
        (message,) = outcome.json["messages"]
        assert (message["hex"], message["valid"], message["prn"]) == (expected["hex_message"], True, expected["prn"])
        assert [message["latitude"], message["longitude"]] == pytest.approx(expected["position_deg"], abs=1e-5)
        offset = outcome.one("406.iq_offset_chips")
        assert offset["value"] == pytest.approx(expected["q_delay_chips"], abs=0.005)
        assert offset["verdict"] == ("pass" if expected["q_delay_chips"] == 0.5 else "fail")


def test_dsc(recordings):
    for expected, outcome in recordings("dsc"):
        for call, message in zip(expected["calls"], outcome.json["messages"], strict=True):
            assert message["time_s"] == pytest.approx(call.pop("phasing_time_s"), abs=expected["time_tol_s"])
            assert {name: message[name] for name in call} == call
            assert message["valid"]
        from_a_ship = expected["calls"][0]["format"] == 112
        assert outcome.having("fail") == ({"dsc.nature", "dsc.subsequent"} if from_a_ship else set())


def test_ais(recordings):
    for expected, outcome in recordings("ais"):
        valid = [message for message in outcome.json["messages"] if message["valid"]]
        payloads = {"".join(sentence.split(",")[5] for sentence in message["nmea"]) for message in valid}
        assert payloads >= {message["payload"] for message in expected["messages"]}
        assert len(valid) >= max(expected["count_by_decoder"].values())
        assert outcome.status == 0


def test_exports(reference_data, cli):
    folder = reference_data / "exports"
    for entry in json.loads((folder / "manifest.json").read_text(encoding="utf-8")):
        found, expected = cli("inspect", folder / entry["file"], "--json").json, entry["expected"]
        expected.pop("s21_db_at_406_mhz", None)
        traces = {trace["name"]: trace for trace in found["traces"]}
        for trace in expected.pop("traces", ()):
            assert {name: traces[trace["name"]][name] for name in trace} == pytest.approx(trace), entry["file"]
        for name, value in expected.items():
            assert found[name] == pytest.approx(value), (entry["file"], name)


def test_vectors(reference_data, cli):
    vectors = json.loads((reference_data / "vectors" / "406-messages.json").read_text(encoding="utf-8"))["messages"]
    assert vectors
    for vector in vectors:
        groups = [vector["hex"][at : at + 5].lower() for at in range(0, len(vector["hex"]), 5)]
        outcome, words = cli("decode", *groups, "--json"), cli("decode", vector["hex"])
        assert {name: outcome.json[name] for name in vector["expected"]} == pytest.approx(vector["expected"], abs=1e-6)
        assert (outcome.status, words.status) == (0, 0)
        assert outcome.json["hex_id_15"] in words.out
