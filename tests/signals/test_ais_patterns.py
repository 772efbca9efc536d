from dataclasses import replace

import numpy as np
import pytest

from bench.signals import ais
from bench.signals.findings import Message, UnusableCaptureError
from bench.signals.geodesy import distance_m

HEX_ID = "1D0E4E9142FFBFF"
ACTIVE = "EPIRB ACTIVE"
METRE_DEG = 1 / 110_574.3  # of latitude, at the equator
UTC_LEAD_S = 23.0
FLAGS = ("channels_alternate", "timeout_valid", "active_text", "hex_id_text", "texts_alternate")


def beacon(bursts=9, timeout=7, spacing_s=2.0, period_s=60.0, step_s=63.2, texts=((ACTIVE, HEX_ID),), fix=None):
    """The messages of an active beacon; `texts` are the pairs sent in turn, and `fix` gives fields for a time."""
    messages, start_s, turn = [], 100.0, 0
    for _ in range(bursts):
        for place in range(8):
            time_s = start_s + place * spacing_s
            fields = {"type": 1, "slot_timeout": timeout, "sub_message": round((time_s + UTC_LEAD_S) % 60 * 37.5)}
            if timeout in (7, 3) and place in (4, 5):
                fields = {"type": 14, "text": texts[turn % len(texts)][place - 4]}
            elif fix:
                fields |= fix(time_s)
            messages.append(Message("ais", time_s, True, fields | {"channel": "AB"[place % 2]}))
        turn += timeout in (7, 3)
        start_s += period_s if timeout else step_s
        timeout = (timeout - 1) % 8
    return messages


def schedule(messages, spans=()):
    return ais.schedule(messages, time_sigma_s=0.01, hex_id=HEX_ID, satellite_spans=spans)


def failed(found):
    return {name for name in FLAGS if not found.values[f"ais.{name}"]}


def changed(messages, index, **fields):
    return [replace(each, fields=each.fields | fields) if at == index else each for at, each in enumerate(messages)]


def times_s(found):
    return [found.number(f"ais.{name}_s") for name in ("spacing", "period", "cycle_step")]


@pytest.mark.parametrize("timeout", range(8))
def test_a_good_beacon_from_anywhere_in_its_cycle(timeout):
    found = schedule(beacon(timeout=timeout))
    assert (failed(found), found.unmeasured, found.values["ais.messages_per_burst"]) == (set(), {}, 8)
    assert times_s(found) == pytest.approx([2, 60, 63.2])
    assert HEX_ID in found.values["ais.texts"]


def test_wrong_times_are_measured():
    assert times_s(schedule(beacon(spacing_s=3, period_s=50, step_s=70))) == pytest.approx([3, 50, 70])
    late = [replace(each, time_s=each.time_s + 0.3 * (at == 23)) for at, each in enumerate(beacon())]
    assert times_s(schedule(late)) == pytest.approx([2.3, 60, 63.2])
    assert schedule(beacon(10)[:16] + beacon(10)[24:]).number("ais.period_s") == pytest.approx(120)


def test_the_furthest_of_many_jittered_times_still_holds_the_truth():
    rng, held = np.random.default_rng(0), []
    for _ in range(100):
        found = schedule([replace(each, time_s=each.time_s + rng.normal(0, 0.01)) for each in beacon()])
        value, sigma = found.values["ais.spacing_s"]
        held.append(abs(value - 2) <= 2 * sigma)
    assert 0.9 <= np.mean(held) < 1


@pytest.mark.parametrize("index", [0, 7, 8, 11, 15, 36, 37, 64])
def test_a_missing_message_is_excused_only_by_a_satellite_burst(index):
    messages = beacon()
    lost_s = messages.pop(index).time_s
    found = schedule(messages, [(lost_s + 0.15, lost_s + 0.67)])
    assert (failed(found), found.values["ais.messages_per_burst"], found.values["ais.excused"]) == (set(), 8, 1)
    assert times_s(found) == pytest.approx([2, 60, 63.2])
    assert schedule(messages, [(lost_s + 0.3, lost_s + 0.82)]).values["ais.messages_per_burst"] == 7
    assert "ais.messages_per_burst" in schedule(messages, None).unmeasured


def test_a_satellite_burst_before_a_burst_does_not_excuse_its_last_message():
    messages = beacon()
    del messages[15]
    assert schedule(messages, [(157.9, 158.4)]).values["ais.messages_per_burst"] == 7


def test_a_ninth_message_counts_and_a_corrupt_one_does_not():
    messages = beacon()
    assert schedule([*messages, replace(messages[6], time_s=116.0)], None).values["ais.messages_per_burst"] == 9
    assert schedule([replace(messages[0], valid=False), *messages[1:]]).values["ais.messages_per_burst"] == 7


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        (changed(beacon(), 10, channel="B"), {"channels_alternate"}),
        (changed(beacon(), 10, slot_timeout=5), {"timeout_valid"}),
        ([replace(each, fields=each.fields | {"slot_timeout": 3}) for each in beacon()], {"timeout_valid"}),
        (beacon(texts=[(ACTIVE, ACTIVE), (HEX_ID, HEX_ID)]), set()),
        (beacon(texts=[(ACTIVE, HEX_ID), (HEX_ID, ACTIVE)]), set()),
        (beacon(texts=[(ACTIVE, "O" + HEX_ID)]), set()),
        (beacon(texts=[(ACTIVE, ACTIVE)]), {"hex_id_text", "texts_alternate"}),
        (beacon(texts=[(ACTIVE, HEX_ID[:-1] + "E")]), {"hex_id_text", "texts_alternate"}),
        (beacon(texts=[("EPIRB TEST", HEX_ID)]), {"active_text", "texts_alternate"}),
        (beacon(texts=[(ACTIVE, HEX_ID), (ACTIVE, ACTIVE)]), {"texts_alternate"}),
        (beacon(texts=[(ACTIVE, HEX_ID), (ACTIVE, "HELLO")]), {"texts_alternate"}),
    ],
)
def test_order_and_texts(messages, expected):
    assert failed(schedule(messages)) == expected


def test_less_than_a_cycle_proves_no_cycle():
    assert {"ais.cycle_step_s", "ais.timeout_valid", "ais.active_text"} <= set(schedule(beacon(3, 6)).unmeasured)
    with pytest.raises(UnusableCaptureError, match="no valid AIS message"):
        schedule([])


def drifting(time_s):
    return 1.5 * time_s * METRE_DEG, 20.0


def moored(time_s):
    return 0.0, 20.0


def receiver(every_s, track=drifting, lost_s=np.inf, stale_s=np.inf, sync_state=0):
    def fix(time_s):
        made_s = 7 + (min(time_s, lost_s) - 7) // every_s * every_s
        stamp = 63 if time_s - made_s > stale_s else int(made_s + UTC_LEAD_S) % 60
        return dict(zip(("lat_deg", "lon_deg"), track(made_s), strict=True), time_stamp=stamp, sync_state=sync_state)

    return fix


@pytest.mark.parametrize("every_s", [100, 270, 295, 300, 305, 330])
@pytest.mark.parametrize("sync_state", [0, 3])
def test_the_fix_interval_is_finer_than_the_bursts(every_s, sync_state):
    messages = beacon(22, fix=receiver(every_s, sync_state=sync_state))
    value, sigma = ais.fixes(messages, drifting, until_s=1420).values["ais.fix_interval_s"]
    assert abs(value - every_s) <= 2 * sigma
    assert sigma < 1 or sync_state == 3


def test_the_error_is_that_of_a_new_fix_when_first_sent():
    found = ais.fixes(beacon(7, fix=receiver(240)), drifting, until_s=520)
    assert found.number("ais.position_error_m") == pytest.approx(1.5 * (280 - 247), abs=0.01)
    assert list(found.curves["error"].x) == [280]


def test_a_fix_that_is_not_renewed():
    moving = ais.fixes(beacon(fix=receiver(1e6)), drifting, until_s=620)
    assert moving.number("ais.fix_interval_s") > 480
    assert "ais.position_error_m" in moving.unmeasured
    assert "ais.fix_interval_s" in ais.fixes(beacon(fix=receiver(60, moored)), moored, until_s=620).unmeasured
    frozen = ais.fixes(beacon(12, fix=receiver(100, moored, lost_s=310)), moored, until_s=800)
    assert frozen.number("ais.fix_interval_s") == pytest.approx(763.2 - 307, abs=1)


@pytest.mark.parametrize("stale_s", [280, 300, 400])
def test_the_age_of_the_last_fresh_report(stale_s):
    found = ais.stale_flag(beacon(14, fix=receiver(100, lost_s=350, stale_s=stale_s)), 350, until_s=920)
    fresh_s = max(each.time_s for each in beacon(14) if each.fields["type"] == 1 and each.time_s <= 307 + stale_s)
    assert found.values["ais.stale_flag"] is True
    assert found.number("ais.stale_after_s") == pytest.approx(fresh_s - 307, abs=0.5)


def test_a_flag_that_is_missing_or_not_held_fails():
    flagged = beacon(14, fix=receiver(100, lost_s=350, stale_s=200))
    assert ais.stale_flag(changed(flagged, 105, time_stamp=5), 350, until_s=920).values["ais.stale_flag"] is False
    assert ais.stale_flag(flagged[:80], 350, until_s=920).values["ais.stale_flag"] is False
    pretending = ais.stale_flag(beacon(14, fix=receiver(100, moored)), 350, until_s=920)
    assert pretending.values["ais.stale_flag"] is False
    assert pretending.number("ais.stale_after_s") == pytest.approx(897.2 - 307, abs=0.5)
    assert "ais.stale_after_s" in ais.stale_flag(flagged[32:], 350, until_s=920).unmeasured


@pytest.mark.parametrize(
    ("points", "metres"),
    [
        ((-0.5, 0, 0.5, 0), 110_574.3),
        ((0, 179.5, 0, -179.5), 111_319.5),
        ((45, 10, 45, 10.001), 78.847),
        ((89.5, 0, 89.5, 180), 111_694.0),
        ((12, 34, 12, 34), 0),
    ],
)
def test_distance_matches_the_lengths_of_a_degree_on_wgs_84(points, metres):
    assert distance_m(*points) == pytest.approx(metres, rel=2e-5)
