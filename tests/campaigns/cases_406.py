"""For each bound of each 406 MHz limit, a run just inside it and a run just outside it.

Quantities that do not bear on each other share a run. Each group below names its runs by the bounds that they approach.
"""

from dataclasses import dataclass, replace

from tests.campaigns.trials_406 import (
    FIRST,
    MOSTLY_TIMED,
    NO_WARM_UP,
    PLB_ID,
    RLS,
    RLS_ID,
    SECOND,
    SHORT_ON_B,
    USER_LOCATION,
    Trial,
    bare,
    coded,
    keys,
    one_burst,
)
from tests.support.harness import BRIEF

QUIET = {"beacon.phase_noise_db": -130}
"""Ordinary phase noise adds to a stability, which would then no longer be just inside its limit."""


def without_gnss_self_test(beacon):
    return beacon | {"satellite": beacon["satellite"] | {"gnss_self_test_s": None}}


@dataclass(frozen=True)
class Case:
    limit: str
    side: str
    """`low`, `high`, or `value` for a limit that names what it expects."""
    inside: Trial
    outside: Trial
    clause: str | None = None
    """The clause that answers for the limit in these runs, if not the limit's own first."""
    bound_by: str = ""
    """Why this bound cannot be reached alone. Only the limit's own verdict then tells of it."""
    step: float = 0.0
    """The least step by which the reading can pass the bound, where that exceeds its uncertainty."""
    verdict: str = "fail"


def _cases(standard, inside, outside, *, low="", high="", value="", **details):
    sides = {"low": low, "high": high, "value": value}
    return [
        Case(f"{standard}/{name}", side, inside, outside, **details)
        for side, names in sides.items()
        for name in names.split()
    ]


def _series(beacon, also_breaks=(), **truth):
    """The warm-up is not waited for, so the beacon has none."""
    parameters = MOSTLY_TIMED if beacon is SECOND else NO_WARM_UP
    return Trial(beacon, "satellite_signal", keys(warm_up=0, **truth) | QUIET, parameters, also_breaks=also_breaks)


def _burst(beacon, also_breaks=(), **truth):
    return Trial(beacon, one_burst, keys(**truth), also_breaks=also_breaks)


def _shock(beacon, run_h, **truth):
    parameters = BRIEF | {"406.warm_up_s": 0, "shock.run_h": run_h, "soak.visit_every_s": 1e5}
    return Trial(bare(beacon), "thermal_shock", keys(drift_per_c=0, warm_up=0, **truth) | QUIET, parameters)


_PAST_404 = "A message reaches its least length only at 404.04 bit/s."


# fmt: off
def _first_generation_signal():
    low = _series(
        FIRST, first_burst_s=47.58, period_min_s=47.54, period_max_s=52.04, period_mean_s=48.53, offset_hz=-990,
        power_dbm=35.5, preamble_s=0.15845, bit_rate_hz=403.95, slope_per_min=-0.99e-9, residual=0,
        phase_positive_rad=1.002, phase_negative_rad=-1.198, rise_s=50.5e-6, fall_s=50.5e-6,
    )
    too_low = _series(
        FIRST, first_burst_s=47.42, period_min_s=47.46, period_max_s=51.96, period_mean_s=48.47, offset_hz=-1010,
        power_dbm=34.5, preamble_s=0.15835, bit_rate_hz=404.1, slope_per_min=-1.01e-9, residual=0,
        phase_positive_rad=0.998, phase_negative_rad=-1.202, rise_s=48.5e-6, fall_s=48.5e-6,
    )
    high = _series(
        FIRST, period_min_s=47.96, period_max_s=52.46, period_mean_s=51.47, offset_hz=990, power_dbm=38.5,
        preamble_s=0.16155, bit_rate_hz=396.08, slope_per_min=0.99e-9, phase_positive_rad=1.198,
        phase_negative_rad=-1.002, rise_s=248e-6, fall_s=248e-6, symmetry=0.0496, short_term=1.985e-9,
        residual=0, power_rise_s=4.96e-3,
    )
    too_high = _series(
        FIRST, period_min_s=48.04, period_max_s=52.54, period_mean_s=51.53, offset_hz=1010, power_dbm=39.5,
        preamble_s=0.16165, bit_rate_hz=395.95, slope_per_min=1.01e-9, phase_positive_rad=1.202,
        phase_negative_rad=-0.998, rise_s=252e-6, fall_s=252e-6, symmetry=0.0504, short_term=2.015e-9,
        residual=0, power_rise_s=5.04e-3,
    )
    both = (
        "406.period_s 406.period_mean_s 406.frequency_hz 406.power_dbm 406.preamble_s 406.burst_s@long "
        "406.slope_per_min@steady 406.phase_positive_rad 406.phase_negative_rad 406.rise_s 406.fall_s"
    )
    wide = _series(FIRST, period_spread=1.99, leak_dbm=-10.3, residual=2.975e-9, spur_db=-35.4)
    too_wide = _series(FIRST, period_spread=2.01, leak_dbm=-9.5, residual=3.025e-9, spur_db=-34.6)
    extremes = ("T.001/406.period_shortest_s", "T.001/406.period_longest_s")
    narrow, too_narrow = (_series(FIRST, extremes, period_spread=spread_s) for spread_s in (0.507, 0.493))
    return [
        *_cases("T.001", low, too_low, low=f"{both} 406.first_burst_s 406.period_longest_s"),
        *_cases("T.001", high, too_high, high=(
            f"{both} 406.period_shortest_s 406.symmetry 406.short_term 406.power_rise_s")),
        *_cases("T.001", low, too_low, high="406.bit_rate_hz"),
        *_cases("T.001", low, too_low, low="406.message_s@long", bound_by=_PAST_404),
        *_cases("T.001", high, too_high, high="406.message_s@long"),
        *_cases("T.001", high, too_high, low="406.bit_rate_hz",
                bound_by="The message is too long from 396.04 bit/s down."),
        *_cases("T.001", wide, too_wide, low="406.mask_margin_db",
                high="406.period_deviation_s 406.power_before_dbm 406.residual"),
        *_cases("T.001", narrow, too_narrow, low="406.period_deviation_s",
                bound_by="Two of 18 periods that lie 4 s apart make a deviation of 0.69 s."),
        *_cases("T.001", wide, _burst(FIRST, bad_bit=8), value="406.bit_sync"),
        *_cases("T.001", wide, _burst(FIRST, distress_sync="no", inverted="yes"), value="406.frame_sync 406.polarity"),
        *_cases("T.001", wide, _burst(FIRST, bad_bit=144), value="406.bch_valid"),
    ]


def _first_generation_variants():
    low = _series(SHORT_ON_B, offset_hz=-1990, preamble_s=0.15842, bit_rate_hz=403.97)
    too_low = _burst(
        SHORT_ON_B, ("T.001/406.bit_rate_hz",), offset_hz=-2010, preamble_s=0.15842, bit_rate_hz=404.12
    )
    high = _series(SHORT_ON_B, offset_hz=1990, preamble_s=0.16158, bit_rate_hz=396.08)
    too_high = _burst(SHORT_ON_B, offset_hz=2010, preamble_s=0.16159, bit_rate_hz=396.005)
    both = "406.burst_s@short 406.frequency_hz@channel-b"
    return [
        *_cases("T.001", low, too_low, low=both),
        *_cases("T.001", low, too_low, low="406.message_s@short", bound_by=_PAST_404),
        *_cases("T.001", high, too_high, high=f"{both} 406.message_s@short"),
        *_cases("T.001", _series(RLS, bit_rate_hz=399.61), _burst(RLS, bit_rate_hz=399.59), low="406.bit_rate_hz@rls"),
        *_cases("T.001", _series(RLS, bit_rate_hz=400.39), _burst(RLS, bit_rate_hz=400.41), high="406.bit_rate_hz@rls"),
    ]


def _first_generation_soaks():
    def shock(slope):
        return _shock(FIRST, 0.27, slope_per_min=slope, residual=0, period_min_s=50, period_max_s=50)

    name = "406.slope_per_min@changing"
    return [
        *_cases("T.001", shock(-1.98e-9), shock(-2.015e-9), low=name, clause="T.001:4.2.3"),
        *_cases("T.001", shock(1.98e-9), shock(2.015e-9), high=name, clause="T.001:4.2.3"),
    ]


def _second_generation_signal():
    def at_worst(**truth):
        """With nearly every period at one extreme or the other, a few of the last stage show both."""
        return replace(_series(SECOND, period_spread=4.8, **truth), parameters=MOSTLY_TIMED | {"406.period_count": 5})

    low = _series(
        SECOND, early_period_s=4.85, period_min_s=25.05, period_max_s=34.85, late_period_min_s=115.05,
        late_period_max_s=124.85, period_spread=2.52, burst_s=0.99903, offset_hz=-1190, chip_rate_hz=38399.41,
        iq_offset_chips=0.4903, out_of_band=0.00992, leak_dbm=-10.3,
    )
    too_low = _series(
        SECOND, early_period_s=4.75, period_min_s=24.95, period_max_s=34.75, late_period_min_s=114.95,
        late_period_max_s=124.75, period_spread=2.48, burst_s=0.99897, offset_hz=-1210, chip_rate_hz=38399.39,
        iq_offset_chips=0.4897, out_of_band=0.01008, leak_dbm=-9.5,
    )
    high = at_worst(
        first_burst_s=7.92, early_period_s=4.95, period_min_s=25.15, period_max_s=34.95,
        late_period_min_s=115.15, late_period_max_s=124.95, burst_s=1.00097, offset_hz=1190, chip_rate_hz=38400.59,
        iq_offset_chips=0.5097, iq_imbalance=0.149, evm=0.0247, frequency_variation=7.33e-9,
    )
    too_high = at_worst(
        first_burst_s=8.08, early_period_s=5.05, period_min_s=25.25, period_max_s=35.05,
        late_period_min_s=115.25, late_period_max_s=125.05, burst_s=1.00103, offset_hz=1210, chip_rate_hz=38400.61,
        iq_offset_chips=0.5103, iq_imbalance=0.151, evm=0.0253, frequency_variation=7.45e-9,
    )
    both = (
        "406.period_s@1 406.period_s@2 406.period_s@3 406.burst_s 406.frequency_hz 406.chip_rate_hz "
        "406.preamble_chip_rate_hz 406.iq_offset_chips"
    )
    return [
        *_cases("T.018", low, too_low, high="406.out_of_band 406.power_before_dbm",
                low=f"{both} 406.period_longest_s@2 406.period_longest_s@3 406.period_deviation_s"),
        *_cases("T.018", high, too_high, high=(
            f"{both} 406.period_shortest_s@2 406.period_shortest_s@3 406.first_burst_s 406.iq_imbalance 406.evm "
            "406.frequency_variation")),
        *_cases("T.018", low, _burst(SECOND, distress_sync="no"), value="406.frame_sync"),
        *_cases("T.018", low, _burst(SECOND, bad_preamble="yes"), value="406.preamble_valid"),
        *_cases("T.018", low, _burst(SECOND, bad_bit=250), value="406.bch_valid"),
    ]


def _second_generation_bursts():
    """These disturb the quantities above, so they have runs of their own, of two bursts each."""

    def trial(**truth):
        brief = MOSTLY_TIMED | {"406.schedule": [[0, 4.8, 5.0]], "406.period_count": 1}
        return Trial(SECOND, "satellite_signal", keys(**truth), brief)

    low, too_low = (trial(chip_rate_variation_hz_per_s=rate) for rate in (-0.58, -0.62))
    high, too_high = (trial(chip_rate_variation_hz_per_s=rate) for rate in (0.58, 0.62))
    slow = trial(power_rise_s=494e-6, power_fall_s=494e-6, power_dbm=39.5)
    too_slow = trial(power_rise_s=505e-6, power_fall_s=505e-6)
    spur = trial(spur_db=-41.0, spur_offset_hz=70e3, power_dbm=34.5)
    variation = "406.chip_rate_variation_hz_per_s 406.preamble_chip_rate_variation_hz_per_s"
    declared = {"clause": "T.018:2.4.1", "verdict": "inconclusive"}
    return [
        *_cases("T.018", low, too_low, low=variation, step=0.021),
        *_cases("T.018", high, too_high, high=variation, step=0.021),
        *_cases("T.018", slow, too_slow, high="406.power_rise_s 406.power_fall_s"),
        *_cases("T.018", spur, trial(spur_db=-40.6, spur_offset_hz=70e3), low="406.mask_margin_db"),
        *_cases("T.018", spur, trial(power_dbm=33.5), low="406.power_dbm", **declared),
        *_cases("T.018", slow, trial(power_dbm=40.5), high="406.power_dbm", **declared),
    ]


def _self_tests():
    def trial(beacon, **truth):
        return Trial(without_gnss_self_test(beacon), "self_test", keys(**truth), {"self_test.listen_s": 25})

    wrong = {"self_test_bursts": 2, "self_test_sync": "no", "self_test_position": "yes", "bad_bit": 100}
    marks = "self_test.bursts self_test.frame_sync self_test.default_position self_test.hex_id"
    first, second = trial(FIRST, burst_s=0.5251), trial(SECOND)
    return [
        *_cases("T.001", first, trial(FIRST, burst_s=0.5253, hex_id=RLS_ID, **wrong),
                high="self_test.burst_s@long", value=f"{marks} self_test.bch_valid"),
        *_cases("T.001", trial(SHORT_ON_B, burst_s=0.4443), trial(SHORT_ON_B, burst_s=0.4445),
                high="self_test.burst_s@short"),
        *_cases("T.018", second, trial(SECOND, **wrong), value=f"{marks} self_test.bch_valid"),
    ]


def _identities():
    def trial(beacon, truth=()):
        return Trial(beacon, "satellite_identity", dict(truth))

    good = trial(FIRST)
    other = replace(trial(FIRST, keys(hex_id=RLS_ID)), also_breaks=("MSC.471/406.hex_id_retained",))
    return [
        *_cases("MSC.471", good, other, value="406.hex_id"),
        *_cases("MSC.471", good, trial(FIRST, {"beacon.volatile": "yes"}), value="406.hex_id_retained"),
        *_cases("MSC.471", good, trial(coded(hex_id=PLB_ID)), value="406.coding"),
        *_cases("MSC.471", good, trial(FIRST, keys(power_dbm=-100)), value="406.present", clause="MSC.471:B3"),
    ]


def _positions():
    """A position is coded in steps: of 4″ in the location protocols, 4′ in user-location and 1/32768° in T.018."""

    def trial(beacon, fix_s=20, **truth):
        return Trial(bare(beacon), "gnss", keys(**truth) | {"gnss.first_fix_s": fix_s})

    steady = {"period_min_s": 50, "period_max_s": 50}
    unmeasured = ("MSC.471/406.position_error_m@location", "T.001/406.first_position_s")
    no_fix = replace(trial(FIRST, 1e5), also_breaks=unmeasured)
    first = trial(FIRST, 590, first_burst_s=49.3, position_error_m=-480, **steady)
    late_first = trial(FIRST, 590, first_burst_s=50.7, position_error_m=-560, **steady)
    steady = {"early_period_s": 5, "period_min_s": 25, "period_max_s": 25}
    second = trial(SECOND, 150, first_burst_s=4.3, position_error_m=25.5, **steady)
    late_second = trial(SECOND, 150, first_burst_s=5.7, position_error_m=29, **steady)
    missed = ("T.018/406.late_defaults",)
    second, late_second = (replace(each, also_breaks=missed) for each in (second, late_second))
    # The ninth burst comes 115 s after the first, and so on either side of 2 min.
    early, late = (
        trial(SECOND, 130, first_burst_s=first_s, early_period_s=5, period_min_s=30, period_max_s=30)
        for first_s in (4.3, 5.7)
    )
    implied = "A burst before it, but after 2 min, then has no position."
    return [
        *_cases("T.001", first, late_first, high="406.first_position_s"),
        *_cases("T.018", second, late_second, high="406.first_position_s", bound_by=implied),
        *_cases("T.018", early, late, value="406.late_defaults"),
        *_cases("MSC.471", first, late_first, high="406.position_error_m@location", step=80),
        *_cases("MSC.471", second, late_second, high="406.position_error_m@t018", bound_by=implied),
        *_cases("MSC.471", trial(USER_LOCATION, position_error_m=5000), trial(USER_LOCATION, position_error_m=7500),
                high="406.position_error_m@user-location", step=4800),
        *_cases("MSC.471", first, no_fix, value="406.position_encoded"),
    ]


def _timings():
    def trial(beacon, truth, record_s):
        return Trial(beacon, "timing", truth, {"timing.records": 1, "timing.record_s": record_s})

    def first(gap_s):
        return trial(FIRST, {"homing.pause_s": 0.52 + 2 * gap_s, "homing.off_s": 0}, 160)

    def early(gap_s, homer_s, ais_s):
        truth = {"homing.pause_s": 1 + 2 * gap_s, "homing.off_s": 0, "homing.start_s": homer_s}
        return trial(SECOND, truth | {"ais.start_s": ais_s - 5}, 160)

    def late(homer_s):
        return trial(SECOND, {"homing.start_s": homer_s, "homing.off_s": 0}, 500)

    inside, outside = early(0.003, 30.2, 59.6), early(-0.003, 29.8, 60.4)
    return [
        *_cases("T.001", first(0.003), first(-0.003), low="timing.homer_gap_s"),
        *_cases("T.018", inside, outside, low="timing.homer_gap_s timing.homer_start_s", high="timing.ais_delay_s"),
        *_cases("T.018", late(299), late(301), high="timing.homer_start_s"),
    ]


def _patterns():
    """With four azimuths, each degree by which a shadow's edge passes an elevation covers one more point of it."""

    def trial(beacon, below_deg, above_deg=90):
        truth = {"antenna.shadow_below_deg": below_deg, "antenna.shadow_above_deg": above_deg}
        inspections = ["inspection[T.001:2.3.3]"] if beacon is FIRST else []
        return Trial(beacon, ["satellite_eirp", *inspections], truth, {"pattern.burst_step_deg": 90})

    second, too_dark = trial(SECOND, 12.5, 62.5), trial(SECOND, 13.5, 62.5)
    return [
        *_cases("T.001", trial(FIRST, 11.5), trial(FIRST, 12.5), low="406.gain_share 406.eirp_share", step=1 / 20),
        *_cases("T.018", second, too_dark, low="406.eirp_share", step=1 / 64),
        *_cases("T.018", second, too_dark, low="406.eirp_low_elevation_share", step=1 / 36),
    ]
# fmt: on


CASES = [
    *_first_generation_signal(),
    *_first_generation_variants(),
    *_first_generation_soaks(),
    *_second_generation_signal(),
    *_second_generation_bursts(),
    *_self_tests(),
    *_identities(),
    *_positions(),
    *_timings(),
    *_patterns(),
]
