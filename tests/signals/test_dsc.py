import json

import numpy as np
import pytest
import soundfile
from scipy import signal

from bench.signals import dsc
from bench.signals.findings import UnusableCaptureError
from tests.signals import dsc_formulas as formulas
from tests.signals.dsc_formulas import CHANNEL_HZ, DOTS, RATE_HZ, alert, call_bits, character_bits, on_air

GOOD = call_bits(alert())
CHECKS = ("ecc_valid", "streams_agree", "framing_valid", "position_valid", "time_valid")
EPIRB = dict.fromkeys(CHECKS, True) | {"format": 112, "mmsi": "244670316", "nature": 112, "subsequent": 126}


def from_iq(iq, rate_hz=RATE_HZ, center_hz=CHANNEL_HZ):
    (found,) = dsc.analyze_iq(iq, rate_hz, center_hz)
    return found


def from_bits(bits):
    (found,) = dsc.analyze_audio(formulas.audio(bits, 12_000), 12_000)
    return found


def holds(found, name, truth, sigmas=3):
    value, sigma = found.values[f"dsc.{name}"]
    return abs(value - truth) <= sigmas * sigma


def departures(found):
    return {name: found.values[f"dsc.{name}"] for name in EPIRB if found.values[f"dsc.{name}"] != EPIRB[name]}


def with_symbol(place, symbol):
    symbols = on_air(alert())
    symbols[place] = symbol
    return DOTS + character_bits(symbols)


def test_a_good_burst_gives_five_alerts():
    found = from_iq(formulas.burst(call_bits(alert(position="3334507038", time="2359")) * 5))
    assert (departures(found), found.values["dsc.sequences"], found.unmeasured) == ({}, 5, {})
    assert [each.time_s for each in found.messages] == pytest.approx(0.1 + 20 / 1200 + 0.45 * np.arange(5), abs=1e-4)
    fields = json.loads(json.dumps(found.messages[0].fields))
    assert (fields["lat_deg"], fields["lon_deg"]) == pytest.approx((-33.75, -70 - 38 / 60))
    assert fields["is_epirb_alert"]
    assert np.ptp(found.curves["phase"].y) == pytest.approx(4.0, abs=0.05)
    assert np.sum(10 ** (found.curves["spectrum"].y / 10)) == pytest.approx(1.0, abs=0.01)


@pytest.mark.parametrize("snr_db", [60, 30, 12])
def test_intervals_hold_the_truth_and_are_narrow(snr_db):
    widest = {"mark_hz": 1, "space_hz": 1, "index": 0.02, "frequency_hz": 5, "bit_rate_hz": 0.012, "power_dbm": 0.05}
    held = []
    for seed in range(8):
        iq, truth = formulas.trial(seed, snr_db, calls=2)
        found = from_iq(iq)
        assert all(holds(found, name[4:], value, sigmas=4) for name, value in truth.items())
        assert all(2 * found.values[f"dsc.{name}"].sigma < width for name, width in widest.items())
        held += [holds(found, name[4:], value, sigmas=2) for name, value in truth.items()]
    assert np.mean(held) >= 0.9


@pytest.mark.parametrize(
    ("index", "offset_hz", "mark_hz", "space_hz", "bit_rate_hz"),
    [
        ((3.5, 3.4), 4000, 1340, 2060, 1200.05),
        ((1.0, 1.0), -4000, 1260, 2140, 1199.9),
        ((2.0, 1.7), 0, 1200, 2200, 1210),
    ],
)
def test_a_faulty_transmitter_is_measured_as_it_is(index, offset_hz, mark_hz, space_hz, bit_rate_hz):
    keying = {"mark_hz": mark_hz, "space_hz": space_hz, "bit_rate_hz": bit_rate_hz}
    found = from_iq(formulas.burst(snr_db=30, index=index, offset_hz=offset_hz, **keying))
    truth = keying | {"mark_index": index[0], "space_index": index[1], "frequency_hz": CHANNEL_HZ + offset_hz}
    truth["index"] = max(index, key=lambda each: abs(each - 2))
    assert [name for name, value in truth.items() if not holds(found, name, value)] == []


@pytest.mark.parametrize(
    ("bad", "expected"),
    [
        (call_bits(alert(nature=111)), {"nature": 111}),
        (call_bits(alert(subsequent=100)), {"subsequent": 100}),
        (call_bits(alert(subsequent=127)), {"subsequent": 127}),
        (call_bits(alert(kind=116)), {"format": 116, "mmsi": "46703160?", "framing_valid": False}),
        (call_bits(alert(mmsi="244670317")), {"mmsi": "244670317", "framing_valid": False}),
        (call_bits(alert(position="9999999998")), {"position_valid": False}),
        (call_bits(alert(position="0506000100")), {"position_valid": False}),
        (call_bits(alert(position="0900100100")), {"position_valid": False}),
        (call_bits(alert(time="2400")), {"time_valid": False}),
        (call_bits(alert(time="9999")), {"time_valid": False}),
        (call_bits(alert(eos=117)), {"framing_valid": False}),
        (call_bits(alert(eos=126)), {"framing_valid": False}),
        (call_bits([*alert()[:-1], 5]), {"ecc_valid": False}),
        (call_bits([120, *alert()[1:]]), {"format": 120, "framing_valid": False}),
        (with_symbol(3, 111), {"framing_valid": False}),
        (with_symbol(50, 126), {"framing_valid": False}),
        ([*GOOD[:330], 1 - GOOD[330], *GOOD[331:]], {"streams_agree": False}),
        ([*GOOD[:-1], 1 - GOOD[-1]], {"streams_agree": False}),
        ([1, *GOOD[1:]], {"framing_valid": False}),
        (GOOD[4:], {"framing_valid": False}),
        ([0, 1, *GOOD], {"framing_valid": False}),
    ],
)
def test_one_bad_sequence_in_a_burst_shows(bad, expected):
    found = from_bits(GOOD + bad + GOOD)
    assert (departures(found), found.values["dsc.sequences"]) == (expected, 3)


@pytest.mark.parametrize("dots", [DOTS[8:], DOTS * 10])
def test_wrong_first_dots_fail_from_iq_but_may_be_a_squelch_in_audio(dots):
    assert from_iq(formulas.burst(dots + GOOD[20:])).values["dsc.framing_valid"] is False
    assert "dsc.framing_valid" in from_bits(dots + GOOD[20:]).unmeasured


def test_noise_is_not_blamed_on_the_transmitter():
    found = from_iq(formulas.burst(snr_db=2))
    assert "dsc.streams_agree" in found.unmeasured
    assert False not in found.values.values()


def test_phase_need_not_be_continuous():
    (heard,) = dsc.analyze_audio(formulas.audio(GOOD * 5, jumps=np.random.default_rng(0), mark_hz=1315), 48_000)
    assert departures(heard) == {}
    assert holds(heard, "mark_hz", 1315)
    found = from_iq(formulas.burst(jumps=np.random.default_rng(1)))
    assert holds(found, "bit_rate_hz", 1200)
    assert [each.fields["symbols"] for each in found.messages if each.valid] == [alert()] * 5


@pytest.mark.parametrize("design", [(1, 300, "low"), (4, (300, 3000), "band")])
def test_a_receivers_filter_does_not_move_the_tones(design):
    audio = signal.sosfilt(signal.butter(*design, fs=48_000, output="sos"), formulas.audio(GOOD * 5, noise=0.001))
    (found,) = dsc.analyze_audio(audio, 48_000)
    assert (found.number("dsc.mark_hz"), found.number("dsc.space_hz")) == pytest.approx((1300, 2100), abs=0.2)


def test_distortion_does_not_pull_the_clock():
    assert departures(dsc.analyze_audio(np.sign(formulas.audio(GOOD * 5) - 0.15), 48_000)[0]) == {}


@pytest.mark.parametrize(("from_s", "to_s"), [(0.3, 3.0), (0.0, 2.2), (0.0, 2.44)])
def test_part_of_a_burst_is_not_counted(from_s, to_s):
    found = from_iq(formulas.burst(GOOD * 6)[round(from_s * RATE_HZ) : round(to_s * RATE_HZ)])
    assert {"dsc.sequences", "dsc.burst_s"} <= set(found.unmeasured) - set(found.values)


def test_nothing_is_lost_or_doubled_at_a_seam():
    audio = np.concatenate([formulas.audio(GOOD * 5, 8000, lead_s=lead_s) for lead_s in (12 - 0.9 - 20 / 1200, 9.5)])
    assert [found.values["dsc.sequences"] for found in dsc.analyze_audio(audio, 8000)] == [5, 5]


def test_a_wide_capture_is_tuned_to_channel_70():
    found = from_iq(formulas.burst(GOOD, rate_hz=300_000, offset_hz=80_500), 300_000, CHANNEL_HZ - 80_000)
    assert found.number("dsc.frequency_hz") == pytest.approx(CHANNEL_HZ + 500, abs=0.05)
    assert found.number("dsc.power_dbm") == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize(
    ("make", "rate_hz", "defect"),
    [
        (lambda: formulas.burst(GOOD, snr_db=-40), RATE_HZ, "no-signal"),
        (lambda: np.zeros(30_000), RATE_HZ, "no-signal"),
        (lambda: formulas.burst(GOOD, index=(0, 0), offset_hz=700), RATE_HZ, "unmodulated"),
        (lambda: formulas.burst(GOOD, mark_hz=2100, space_hz=1300), RATE_HZ, "unreadable"),
        (lambda: formulas.burst(GOOD).view(np.float32).clip(-0.8, 0.8).view(np.complex64), RATE_HZ, "clipped"),
        (lambda: np.append(formulas.burst(GOOD), np.nan), RATE_HZ, "clipped"),
        (lambda: formulas.burst(GOOD)[:20_000], RATE_HZ, "too-short"),
        (lambda: np.zeros(0), RATE_HZ, "too-short"),
        (lambda: formulas.burst(GOOD), 8000, "too-slow"),
    ],
)
def test_an_unusable_capture_names_its_defect(make, rate_hz, defect):
    with pytest.raises(UnusableCaptureError) as raised:
        dsc.analyze_iq(make(), rate_hz, 0)
    assert raised.value.defect == defect


def test_recordings_give_their_calls(reference_data):
    manifest = json.loads((reference_data / "recordings/manifest.json").read_text(encoding="utf-8"))
    entries = [entry for entry in manifest if entry["signal"] == "dsc"]
    assert entries
    for entry in entries:
        (found,) = dsc.analyze_audio(*soundfile.read(reference_data / "recordings" / entry["file"]))
        for message, call in zip(found.messages, entry["expected"]["calls"], strict=True):
            assert message.time_s == pytest.approx(call.pop("phasing_time_s"), abs=entry["expected"]["time_tol_s"])
            assert {name: message.fields[name] for name in call} == call


def test_vectors_give_their_content(reference_data):
    vectors = json.loads((reference_data / "vectors/dsc-ais-messages.json").read_text(encoding="utf-8"))["dsc"]
    names = {"self_id": "self_mmsi", "nature": "nature_of_distress", "ecc_received": "ecc", "ecc_ok": "ecc_valid"}
    assert vectors
    for vector in vectors:
        bits = [int(bit) for bit in vector.get("on_air_bits", "")] or DOTS + character_bits(vector["on_air_symbols"])
        (message,) = from_bits(bits).messages
        expected = {names.get(name, name): value for name, value in vector["expected"].items()}
        assert message.valid == (expected.pop("ecc_computed") == expected["ecc"])
        if "address_digits" in expected:
            expected["address_mmsi"] = expected.pop("address_digits")[:9]
        assert {name: message.fields[name] for name in expected} == pytest.approx(expected, abs=1e-6)
        assert message.fields["symbols"] == vector["symbols"][:-2]
