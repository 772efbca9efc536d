"""As `cases_406`, for the self-test, the position, the coding, cancellation, ageing and AIS outside its channels."""

import math
from dataclasses import replace

from bench.api import Estimate
from tests.campaigns.cases_406 import _cases
from tests.campaigns.trials_406 import FIRST, PLB_ID, SECOND, Trial, coded

LISTEN = {"self_test.listen_s": 25}


def _second(**changes):
    return SECOND | {"satellite": SECOND["satellite"] | changes}


RETURN_LINK = _second(return_link="type-1", gnss_self_test_s=120)


# fmt: off
def _self_tests():
    def first(truth):
        return Trial(FIRST, "self_test", truth, LISTEN)

    def second(truth, also_breaks=()):
        return Trial(RETURN_LINK, ["self_test", "self_test_order"], truth, LISTEN, also_breaks=also_breaks)

    long = first({"homing.self_test_s": 2.99, "gnss.first_fix_s": 116.5})
    too_long = first({"homing.self_test_s": 3.01, "gnss.first_fix_s": 117.5, "ais.self_test_messages": 9})
    lacking = first({"406.self_test_homer": "no", "gnss.dead": "yes", "ais.self_test_messages": 0})
    live = first({"ais.self_test_status": 14})
    late = second({
        "homing.self_test_s": 2.99, "homing.self_test_db": -2.5, "ais.spacing_s": 2.85, "406.self_test_delay_s": 14.45,
        "gnss.first_fix_s": 116.5,
    })
    too_late = second({
        "homing.self_test_s": 3.01, "homing.self_test_db": -3.1, "ais.spacing_s": 3.15, "406.self_test_delay_s": 14.55,
        "gnss.first_fix_s": 117.5,
    })
    wrong = second({"406.self_test_homer": "no", "gnss.dead": "yes", "406.return_link_field": "no"})
    twice = second({"406.self_test_bursts": 2}, ("T.018/self_test.bursts", "T.018/self_test.rotating_field"))
    lengths = "self_test.homer_s gnss_self_test.beyond_declared_s"
    return [
        *_cases("T.001", long, too_long, high=lengths),
        *_cases("T.001", long, lacking, value="self_test.homer_heard gnss_self_test.has_position"),
        *_cases("M.1371-5", long, too_long, high="self_test.ais_messages", step=1),
        *_cases("M.1371-5", first({"ais.self_test_messages": 1}), lacking, low="self_test.ais_messages", step=1),
        *_cases("M.1371-5", long, live, value="self_test.ais_marks"),
        *_cases("T.018", late, too_late, high=f"{lengths} self_test.ais_s self_test.cycle_s",
                low="self_test.homer_dbm"),
        *_cases("T.018", late, wrong, value=(
            "self_test.homer_heard self_test.in_order self_test.rotating_field gnss_self_test.has_position")),
        *_cases("T.018", late, twice, value="gnss_self_test.bursts"),
        *_cases("T.001", long, Trial(FIRST, "self_test", {"406.self_test_bursts": 2}, LISTEN,
                                     also_breaks=("T.001/self_test.bursts",)), value="gnss_self_test.bursts"),
    ]


def _positions():
    def updates(beacon, truth, also_breaks=()):
        return Trial(beacon, "gnss_updates", truth, also_breaks=also_breaks)

    def hold(hold_min):
        return Trial(FIRST, "gnss_hold", {"gnss.hold_h": hold_min / 60})

    first, second = updates(FIRST, {"gnss.fix_interval_s": 935}), updates(RETURN_LINK, {"gnss.reacquire_s": 850})
    no_default = {"gnss.default_position": "no"}
    nowhere = Trial(FIRST, "gnss_hold", no_default | {"gnss.hold_h": 3}, also_breaks=("T.001/406.position_held_s",))
    return [
        *_cases("T.001", first, updates(FIRST, {"gnss.fix_interval_s": 1045}), high="406.update_interval_s"),
        *_cases("T.001", first, updates(FIRST, {"gnss.cold_start": "no"}), value="406.cold_start"),
        *_cases("T.001", first, updates(FIRST, no_default, ("T.001/406.cold_start",)), value="406.default_before_fix"),
        *_cases("T.001", hold(236), hold(234), low="406.position_held_s"),
        *_cases("T.001", hold(244), hold(246), high="406.position_held_s"),
        *_cases("T.001", hold(240), nowhere, value="406.position_kept"),
        *_cases("T.018", second, updates(SECOND, {"gnss.reacquire_s": 1030, "406.clock_rate": 0.85}), step=200,
                high="406.update_interval_s", value="406.elapsed_times"),
        *_cases("T.018", second, updates(SECOND, no_default | {"gnss.hold_h": 0.5, "gnss.first_fix_s": 5},
                ("T.018/406.elapsed_times",)), value="406.default_before_fix 406.cold_start 406.position_kept"),
        *_cases("T.018", second, updates(SECOND, {"gnss.fix_interval_s": 45}, ("MSC.471/406.position_error_m@t018",)),
                value="406.fresh_fixes"),
    ]


def _codings():
    def identity(beacon, truth=()):
        return Trial(beacon, "satellite_identity", dict(truth))

    def operational(beacon, truth=()):
        return Trial(beacon, "operational_coding", dict(truth), LISTEN)

    good = operational(FIRST)
    return [
        *_cases("T.001", identity(FIRST), identity(FIRST, {"406.homer_bit": "no"}), value="406.declared_fields"),
        *_cases("T.018", identity(RETURN_LINK), identity(SECOND | {"ais": {"mmsi": "974005678"}}),
                value="406.declared_fields"),
        *_cases("MSC.471", good, operational(FIRST, {"406.recoding": "no"}), value="406.operational_hex_id"),
        *_cases("MSC.471", good, operational(coded(operational_hex_ids=[PLB_ID])), value="406.operational_coding"),
        *_cases("T.018", Trial(_second(return_link="two-way"), "rotating_fields"),
                Trial(RETURN_LINK, "rotating_fields", {"406.return_link_field": "no"}), value="406.rotating_fields"),
    ]


def _cancellations():
    def trial(**truth):
        return Trial(SECOND, "cancellation", {f"406.cancel_{name}": value for name, value in truth.items()}, LISTEN)

    def leaking(level_dbm):
        return Trial(SECOND, "between_bursts", {"406.leak_dbm": level_dbm})

    quick, slow = trial(interval_s=9.62), trial(interval_s=10.38, first_s=4.8)
    return [
        *_cases("T.018", leaking(-10.6), leaking(-9.6), high="406.power_between_dbm"),
        *_cases("T.018", quick, trial(interval_s=9.42, messages=9), low="cancellation.interval_s",
                value="cancellation.messages"),
        *_cases("T.018", slow, trial(interval_s=10.58, first_s=5.2, field="no"),
                high="cancellation.interval_s cancellation.first_s", value="cancellation.content"),
    ]


def _ageing():
    """The gradient test's readings are given outright, since only what is worked out from them is in question."""

    def trial(beacon, low_hz=0.0, high_hz=0.0, residual=1e-9, steady=(0.0,), changing=(0.0,)):
        def gradient(bench):
            nominal = {"nominal_hz": bench.declaration.satellite.frequency_hz}
            for offset_hz in (low_hz, high_hz):
                bench.record_value("406.frequency_hz", Estimate(nominal["nominal_hz"] + offset_hz, 0.0), nominal)
            bench.record_value("406.residual", residual)
            for temperature, slopes in (("steady", steady), ("changing", changing)):
                for slope in slopes:
                    bench.record_value("406.slope_per_min", slope, {"temperature": temperature})

        return Trial(beacon, [gradient, "ageing"])

    def aged(ageing_hz, **changes):
        return coded(oscillator=FIRST["satellite"]["oscillator"] | {"ageing": ageing_hz / 406.03e6}, **changes)

    def stability(share, sign):
        """With the example's oscillator, the measured values that come to this share of each limit."""
        def slope(limit, own, model):
            return (sign * math.sqrt((share * limit - 0.1) ** 2 - own**2 - model**2) * 1e-9, 0.0)

        residual = math.sqrt((share * 3 - 0.2) ** 2 - 2**2) * 1e-9 if sign > 0 else 1e-9
        return trial(FIRST, residual=residual, steady=slope(1, 0.1, 0.7), changing=slope(2, 0.3, 1.7))

    wide, on_c, second = aged(4500), {"frequency_hz": "406.028 MHz"}, _second(oscillator={"ageing": 700 / 406.05e6})
    slopes = "ageing.slope_per_min@steady ageing.slope_per_min@changing"
    narrow_c = aged(1500, **on_c)
    low_c, too_low_c = (
        replace(trial(narrow_c, low_hz=low_hz), also_breaks=("T.001/406.frequency_hz",)) for low_hz in (-3490, -3510)
    )
    return [
        *_cases("T.001", low_c, too_low_c, low="ageing.offset_hz@channel-c",
                bound_by="Ageing that stays under +2 kHz reaches -5 kHz only from a carrier that is off already."),
        *_cases("T.001", trial(wide, low_hz=-490), trial(wide, low_hz=-510), low="ageing.offset_hz"),
        *_cases("T.001", trial(wide, high_hz=490), trial(wide, high_hz=510), high="ageing.offset_hz"),
        *_cases("T.001", trial(narrow_c, high_hz=490), trial(narrow_c, high_hz=510), high="ageing.offset_hz@channel-c"),
        *_cases("T.018", trial(second, low_hz=-495), trial(second, low_hz=-505), low="ageing.offset_hz"),
        *_cases("T.018", trial(second, high_hz=495), trial(second, high_hz=505), high="ageing.offset_hz"),
        *_cases("T.001", stability(0.995, 1), stability(1.005, 1), high=f"{slopes} ageing.residual",
                verdict="inconclusive"),
        *_cases("T.001", stability(0.995, -1), stability(1.005, -1), low=slopes, verdict="inconclusive"),
    ]


def _ais():
    def spur(level_db):
        truth = {"ais.spur_db": level_db, "ais.spur_offset_hz": 1.4e9}
        return Trial(FIRST, "ais_signal", truth, {"ais.spurious_bands_hz": [[1555e6, 1575e6]]})

    def radiated(gain_dbi):
        return Trial(FIRST, "ais_eirp", {"antenna.homing_gain_dbi": gain_dbi})

    return [
        *_cases("M.1371-5", spur(-47.5), spur(-45.3), high="ais.spurious_dbm"),
        *_cases("M.1371-5", radiated(-1.8), radiated(-2.6), low="ais.eirp_lowest_dbm"),
        *_cases("M.1371-5", radiated(4.7), radiated(5.5), high="ais.eirp_median_dbm"),
    ]
# fmt: on


CASES = [*_self_tests(), *_positions(), *_codings(), *_cancellations(), *_ageing(), *_ais()]
