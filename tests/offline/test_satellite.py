import numpy as np
import pytest

from bench.offline.series import _stages
from tests.offline import files
from tests.signals import second_generation_formulas as second
from tests.signals.first_generation_formulas import SELF_TEST, Burst, as_hex, binary, frame

RATE_HZ, CENTER_HZ = 80e3, 406.031e6
SCHEDULE = [[5, 4.8, 5.0], [59, 25, 35], [0, 115, 125]]


def long_message(serial=7, **sync):
    identity = f"10 {binary(232, 10)} 0110 {binary(100, 10)} {binary(serial, 14)}"
    return frame(f"{identity} 0111111111 01111111111", "1101 1 1 100000 1111 100000 1111", **sync)


def short_message():
    return frame(f"01 {binary(232, 10)} 011 010 0 {binary(9, 20)} {'0' * 20} 01", "010000")


LONG = Burst(long_message(), offset_hz=300)


@pytest.mark.parametrize(
    ("form", "name", "inside", "outside", "measurement"),
    [
        ("wav", "positive_rad", 1.19, 1.21, "phase_positive_rad"),
        ("raw", "offset_hz", 990, 1010, "frequency_hz"),
        ("sigmf", "preamble_s", 0.1613, 0.1619, "preamble_s"),
    ],
)
def test_either_side_of_a_limit(analyze, tmp_path, form, name, inside, outside, measurement):
    for truth, failed in ((inside, set()), (outside, {f"406.{measurement}"})):
        path, options = files.saved(form, tmp_path, LONG.but(**{name: truth}).capture(RATE_HZ), RATE_HZ, CENTER_HZ)
        outcome = analyze(path, "406", *options)
        assert (outcome.having("fail"), outcome.status) == (failed, len(failed))
        assert outcome.one(f"406.{measurement}")["verdict"] == ("fail" if failed else "pass")
        assert [message["hex"] for message in outcome.json["messages"]] == [as_hex(LONG.bits)]


def test_bad_check_bits_are_invalid_and_fail(analyze, cli, tmp_path):
    bits = long_message()
    bits[50] ^= 1
    for path in (
        files.sigmf(tmp_path, LONG.but(bits=bits).capture(RATE_HZ), RATE_HZ),
        files.wav(tmp_path, LONG.but(bits=bits).audio(), 24e3),
    ):
        outcome = analyze(path, "406")
        assert (outcome.status, outcome.having("fail")) == (1, {"406.bch_valid"})
        assert [(each["hex"], each["valid"]) for each in outcome.json["messages"]] == [(as_hex(bits), False)]
    assert "INVALID" in cli("analyze", path, "--signal", "406").out


def test_a_self_test_cut_to_a_short_message_fails_nothing(analyze, tmp_path):
    samples = LONG.but(bits=long_message(sync=SELF_TEST)[:112]).capture(RATE_HZ)
    outcome = analyze(files.sigmf(tmp_path, samples, RATE_HZ, CENTER_HZ), "406")
    assert outcome.status == 0
    assert outcome.having("pass") >= {"self_test.frame_sync", "self_test.burst_s", "406.bit_rate_hz"}


def test_a_declaration_settles_identity_channel_and_length(analyze, tmp_path):
    path = files.sigmf(tmp_path, LONG.but(offset_hz=-3000).capture(RATE_HZ), RATE_HZ, CENTER_HZ)
    alone = analyze(path, "406")
    assert (alone.status, alone.one("406.hex_id")["verdict"]) == (0, "info")
    hex_id = alone.one("406.hex_id")["value"]
    right = files.declaration(tmp_path, f"satellite: {{frequency_hz: 406.028 MHz, hex_id: {hex_id}}}")
    assert analyze(path, "406", "--beacon", right).having("pass") >= {"406.hex_id", "406.coding", "406.frequency_hz"}
    wrong = files.declaration(
        tmp_path, "satellite: {frequency_hz: 406.031 MHz, hex_id: 1D1C2468ACFFBFF, message: short}"
    )
    failed = {"406.hex_id", "406.frequency_hz", "406.burst_s", "406.message_s"}
    assert analyze(path, "406", "--beacon", wrong).having("fail") == failed


def test_two_beacons_are_each_held_to_their_own_length(analyze, tmp_path):
    parts = [(0.5, LONG.clean(RATE_HZ)), (2.0, LONG.but(bits=short_message()).clean(RATE_HZ))]
    outcome = analyze(files.sigmf(tmp_path, files.placed(parts, RATE_HZ, 3, 0.05), RATE_HZ, CENTER_HZ), "406")
    lengths = [(round(each["value"], 2), each["verdict"]) for each in outcome.all("406.burst_s")]
    assert (lengths, outcome.all("406.period_s")) == ([(0.52, "pass"), (0.44, "pass")], [])
    assert [each["time_s"] for each in outcome.json["messages"]] == pytest.approx([0.68, 2.18], abs=1e-3)


def test_a_burst_that_cannot_be_read_is_not_passed_over(analyze, tmp_path):
    parts = [(0.5, LONG.clean(RATE_HZ)), (2.0, np.abs(LONG.clean(RATE_HZ)))]
    outcome = analyze(files.sigmf(tmp_path, files.placed(parts, RATE_HZ, 3, 0.05), RATE_HZ, CENTER_HZ), "406")
    assert sorted(each["verdict"] for each in outcome.all("406.bch_valid")) == ["inconclusive", "pass"]


def test_intervals_and_stability_of_nineteen_bursts(analyze, tmp_path):
    rate_hz, slope_per_min, periods_s = 16e3, 3e-9, np.resize([0.8, 0.9, 1.0], 18)
    clean, time_s = LONG.clean(rate_hz), np.arange(round(0.6 * rate_hz)) / rate_hz
    starts_s = np.concatenate([[0.2], 0.2 + periods_s.cumsum()])
    parts = [(at, clean * np.exp(2j * np.pi * slope_per_min * CENTER_HZ * at / 60 * time_s)) for at in starts_s]
    outcome = analyze(files.sigmf(tmp_path, files.placed(parts, rate_hz, 18, 0.005), rate_hz, CENTER_HZ), "406")
    assert len(outcome.json["messages"]) == 19
    assert [each["value"] for each in outcome.all("406.period_s")] == pytest.approx(periods_s, abs=1e-3)
    assert [each["value"] for each in outcome.all("406.slope_per_min")] == pytest.approx([slope_per_min] * 2, rel=0.05)
    assert outcome.having("fail") >= {"406.period_s", "406.period_mean_s", "406.slope_per_min"}
    assert outcome.having("pass") >= {"406.short_term", "406.residual"}


@pytest.mark.parametrize(
    ("periods_s", "stages"),
    [
        ([4.9, 4.9, 30, 30], [1, 1, 2, 2]),
        ([4.9] * 7, [1] * 5 + [2] * 2),
        ([30, 120, 30], [2, 3, 3]),
        ([4.9, 120], [1, 2]),
    ],
)
def test_the_schedule_is_entered_anywhere_but_then_kept(periods_s, stages):
    assert list(_stages(periods_s, SCHEDULE))[: len(periods_s)] == stages


@pytest.mark.parametrize(("chips", "failed"), [(0.507, set()), (0.513, {"406.iq_offset_chips"})])
def test_second_generation(analyze, tmp_path, chips, failed):
    burst = second.Burst(q_delay_chips=chips)
    path, options = files.saved("wav", tmp_path, burst.noisy(50), burst.rate_hz, 406.05e6)
    outcome = analyze(path, "406-sgb", *options)
    assert (outcome.having("fail"), outcome.json["messages"][0]["hex"]) == (failed, burst.hex)
    assert outcome.having("pass") >= {"406.frequency_hz", "406.burst_s", "406.mask_margin_db"}
    assert outcome.one("406.out_of_band")["verdict"] == "inconclusive"


def test_a_clipped_second_generation_burst_is_refused(analyze, tmp_path):
    burst = second.Burst()
    assert analyze(files.wav(tmp_path, burst.noisy(40), burst.rate_hz, peak=1.4), "406-sgb").refused("clipped")
