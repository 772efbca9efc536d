import pytest

from tests.offline import files
from tests.signals import ais_formulas as ais
from tests.signals import dsc_formulas as dsc

SHIP = 244_670_316
ROUTINE = [120, 120, *dsc.pairs("2446703160"), 100, *dsc.pairs("2320105570"), 100, 126, *[126] * 6, 117]


def routine_call():
    ecc = 0
    for symbol in ROUTINE[1:]:
        ecc ^= symbol
    return dsc.call_bits([*ROUTINE, ecc])


@pytest.mark.parametrize(
    ("form", "name", "inside", "outside", "measurement"),
    [("wav", "mark_hz", 1308, 1312, "mark_hz"), ("raw", "offset_hz", 1550, 1580, "frequency_hz")],
)
def test_dsc_either_side_of_a_limit(analyze, tmp_path, form, name, inside, outside, measurement):
    for truth, failed in ((inside, set()), (outside, {f"dsc.{measurement}"})):
        path, options = files.saved(form, tmp_path, dsc.burst(**{name: truth}), dsc.RATE_HZ, dsc.CHANNEL_HZ)
        outcome = analyze(path, "dsc", *options)
        assert (outcome.having("fail"), outcome.status) == (failed, len(failed))
        assert [message["symbols"] for message in outcome.json["messages"]] == [dsc.alert()] * 5


def test_a_sound_card_cannot_fail_the_bit_rate_until_its_clock_is_declared(analyze, tmp_path):
    path = files.wav(tmp_path, dsc.audio(dsc.call_bits(dsc.alert()) * 5, bit_rate_hz=1200.1), 48e3)
    assert analyze(path, "dsc").having("inconclusive") == {"dsc.bit_rate_hz"}
    assert analyze(path, "dsc", "--clock-ppm", 1).having("fail") == {"dsc.bit_rate_hz"}


@pytest.mark.parametrize(("mark_hz", "verdict"), [(1312, "inconclusive"), (1320, "fail")])
def test_narrow_audio_fails_a_tone_only_far_outside(analyze, tmp_path, mark_hz, verdict):
    path = files.wav(tmp_path, dsc.audio(dsc.call_bits(dsc.alert()) * 5, 8000, mark_hz=mark_hz), 8000)
    assert analyze(path, "dsc").one("dsc.mark_hz")["verdict"] == verdict


def test_a_routine_call_beside_an_alert_is_only_shown(analyze, tmp_path):
    parts = [(0, dsc.burst(routine_call(), mark_hz=1330)), (1.5, dsc.burst(dsc.call_bits(dsc.alert(nature=105)) * 5))]
    outcome = analyze(files.sigmf(tmp_path, files.placed(parts, dsc.RATE_HZ, 4.2, 1e-3), dsc.RATE_HZ), "dsc")
    assert [(round(each["value"]), each["verdict"]) for each in outcome.all("dsc.mark_hz")] == [
        (1330, "info"),
        (1300, "pass"),
    ]
    assert outcome.having("fail") == {"dsc.nature"}
    assert "EPIRB" in outcome.one("dsc.nature")["note"]


@pytest.mark.parametrize(("intervals_s", "verdicts"), [((3.0, 4.0), ["pass", "pass"]), ((3.0, 3.0), ["pass", "fail"])])
def test_dsc_intervals_must_lengthen(analyze, tmp_path, intervals_s, verdicts):
    limits = tmp_path / "quick.yaml"
    overrides = "dsc.interval_s: {value: 3, reason: Test}, dsc.interval_step_s: {value: 1, reason: Test}"
    limits.write_text(f"format: 1\noverrides: {{{overrides}}}", encoding="utf-8")
    burst = dsc.burst(rate_hz=25e3)
    parts = [(time_s, burst) for time_s in (0, intervals_s[0], sum(intervals_s))]
    outcome = analyze(files.sigmf(tmp_path, files.placed(parts, 25e3, 10, 1e-3), 25e3), "dsc", "--limits", limits)
    assert [each["verdict"] for each in outcome.all("dsc.interval_s")] == verdicts


def ais_file(tmp_path, *packets):
    parts = [(0.1 * at, ais.packet(ais.packet_bits(data), **signal)) for at, (data, signal) in enumerate(packets)]
    return files.sigmf(tmp_path, files.placed(parts, ais.RATE_HZ, 0.1 * len(parts), 1e-3), ais.RATE_HZ, ais.CENTER_HZ)


@pytest.mark.parametrize(("error_hz", "failed"), [(470, set()), (530, {"ais.frequency_hz"})])
def test_only_an_epirbs_ais_is_judged(analyze, tmp_path, error_hz, failed):
    ship = ais.position_report(SHIP, status=0), {"offset_hz": 25_900}
    outcome = analyze(ais_file(tmp_path, ship, (ais.position_report(), {"offset_hz": error_hz - 25e3})), "ais")
    assert [each["verdict"] for each in outcome.all("ais.frequency_hz")] == ["info", "fail" if failed else "pass"]
    assert (outcome.having("fail"), outcome.one("ais.mmsi")["verdict"]) == (failed, "info")
    assert [message["mmsi"] for message in outcome.json["messages"]] == [SHIP, ais.MMSI]


def test_the_declared_ais_identity_is_judged_whatever_its_series(analyze, tmp_path):
    satellite = "satellite: {frequency_hz: 406.031 MHz, hex_id: 1D1C2468ACFFBFF}"
    beacon = files.declaration(tmp_path, satellite, "ais: {mmsi: 970123456}")
    path = ais_file(tmp_path, (ais.position_report(970_123_456), {}))
    assert analyze(path, "ais").status == 0
    assert analyze(path, "ais", "--beacon", beacon).having("fail") == {"ais.maker_series"}


def test_the_test_status_takes_the_test_text(analyze, tmp_path):
    report = ais.position_report(status=15), {}
    assert analyze(ais_file(tmp_path, report), "ais").having("fail") == {"ais.status"}
    assert analyze(ais_file(tmp_path, report, (ais.safety_text("EPIRB TEST"), {})), "ais").status == 0


def test_a_whole_ais_burst_shows_its_schedule(analyze, tmp_path):
    rate_hz = 80e3
    on = [ais.packet(rate_hz=rate_hz, offset_hz=offset_hz) for offset_hz in (-25e3, 25e3)]
    samples = files.placed([(0.1 + 0.25 * at, on[at % 2]) for at in range(8)], rate_hz, 2.1, 1e-3)
    outcome = analyze(files.sigmf(tmp_path, samples, rate_hz, ais.CENTER_HZ), "ais")
    assert (outcome.one("ais.spacing_s")["value"], outcome.one("ais.spacing_s")["verdict"]) == (
        pytest.approx(0.25, abs=1e-4),
        "fail",
    )
    assert outcome.having("pass") >= {"ais.messages_per_burst", "ais.channels_alternate"}
    assert outcome.having("not-tested") >= {"ais.period_s", "ais.hex_id_text"}
