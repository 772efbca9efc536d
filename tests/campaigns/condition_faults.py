"""For every judged quantity of both generations: a fault just outside its limit, or why it is not asked for."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from tests.campaigns.cases_operation import RETURN_LINK

BEACONS = ("epirb", "second-generation")
FIRST, SECOND = BEACONS[:1], BEACONS[1:]
CONDITIONS = {"cold": "below_c:-10", "hot": "above_c:45", "low voltage": "below_v:8", "after 40 h": "after_h:40"}
LATE, EVERY = ("after 40 h",), tuple(CONDITIONS)

NO_BEHAVIOUR = "declared.* inspection.* battery.* soak.* batch.* chamber.* ageing.* *_disagreement *_change_db"
"""What is declared, inspected or worked out, and the checks on the bench itself. These have no cells."""
NOT_ASKED = (
    (
        "pattern.* 406.*eirp* 406.gain_share ais.eirp_*",
        BEACONS,
        EVERY,
        "The antenna is measured at ambient. The power that feeds it is judged at every condition",
    ),
    (
        "406.hex_id_retained 406.operational_*",
        BEACONS,
        EVERY,
        "Coding the beacon and removing its power are workshop operations. Its Hex ID is judged at every condition",
    ),
    (
        "406.default_before_fix 406.cold_start 406.position_kept 406.position_held_s 406.update_interval_s",
        FIRST,
        EVERY,
        "C/S T.001 4.2.1 asks only for its section 2 over the temperature range, and these are in 4.5.5",
    ),
    (
        "406.first_* 406.late_defaults 406.default_before_fix 406.cold_start 406.fresh_fixes timing.*_start_s "
        "timing.ais_delay_s self_test.* gnss_self_test.*",
        BEACONS,
        LATE,
        "These belong to the first half hour of an activation, or to a beacon that is not active",
    ),
    (
        "timing.* *.spurious_dbm 406.power_between_dbm 406.rotating_fields 406.position_kept 406.update_interval_s "
        "cancellation.* ais.messages_per_burst ais.channels_alternate ais.timeout_valid ais.spacing_s ais.period_s "
        "ais.cycle_step_s ais.*text* ais.fix_interval_s ais.stale_*",
        BEACONS,
        LATE,
        "The lifetime test, as recalled from C/S T.007 and IEC 61097-2, follows every burst and repeats the "
        "performance check. These would take the analyzer off the bursts",
    ),
)
"""Measurement ids, beacons, conditions and the reason."""


def matches(measurement, patterns):
    return any(fnmatchcase(measurement, pattern) for pattern in patterns.split())


def why_not_asked(measurement, beacon, condition):
    return next(
        (
            why
            for ids, beacons, when, why in NOT_ASKED
            if matches(measurement, ids) and beacon in beacons and condition in when
        ),
        "",
    )


@dataclass(frozen=True, eq=False)
class Fault:
    """Simulator settings that put these measurements outside their limits."""

    measurements: str
    settings: dict
    beacons: tuple = BEACONS
    part: str = "operating"
    """The part of the campaign that is run for it: `operating`, `attended` or `hold`."""
    declared: dict | None = None
    """A beacon file, where the example does not have what is to go wrong."""
    when_hot: dict | None = None
    """Other settings for the hot condition. All other conditions are met in the cold."""


def _one(measurement, value, key=None, **details):
    return Fault(measurement, {key or measurement: value}, **details)


def _first(measurement, value, key=None):
    return _one(measurement, value, key, beacons=FIRST)


def _second(measurement, value, key=None, **details):
    return _one(measurement, value, key, beacons=SECOND, **details)


def _attended(measurement, value, key, beacons=BEACONS):
    return _one(measurement, value, key, beacons=beacons, part="attended")


# fmt: off
GROUPS = (
    (
        _one("homing.depth", 0.846), _one("homing.duty", 0.327), _one("homing.sweep_low_hz", 297),
        _one("homing.sweep_high_hz", 1606), _one("homing.sweep_rate_hz", 1.98),
        # The carriers drift with temperature: the homer's by +630 Hz cold and -470 Hz hot, AIS by -84 and +62 Hz.
        Fault("homing.frequency_hz", {"homing.offset_hz": 5480}, when_hot={"homing.offset_hz": -5640}),
        Fault("ais.frequency_hz", {"ais.offset_hz": -930}, when_hot={"ais.offset_hz": 952}),
        _one("homing.power_dbm", 13.0),
        _one("homing.on_time_s", 1.11, "homing.on_s"),
        _first("406.frequency_hz", -1020, "406.offset_hz"), _second("406.frequency_hz", -1220, "406.offset_hz"),
        _first("406.power_dbm", 34.0), _second("406.power_dbm", 33.0), _first("406.preamble_s", 0.15835),
        Fault("406.bit_rate_hz 406.message_s 406.burst_s", {"406.bit_rate_hz": 404.2, "406.preamble_s": 0.15835},
              FIRST),
        _first("406.phase_positive_rad", 0.995), _first("406.phase_negative_rad", -1.205),
        _first("406.rise_s", 253e-6), _first("406.fall_s", 253e-6), _first("406.symmetry", 0.0505),
        _first("406.power_rise_s", 5.04e-3), _second("406.burst_s", 0.99897), _second("406.iq_offset_chips", 0.4895),
        Fault("406.chip_rate_hz 406.preamble_chip_rate_hz", {"406.chip_rate_hz": 38399.38}, SECOND),
        _second("406.iq_imbalance", 0.152), _second("406.evm", 0.0254), _second("406.frequency_variation", 7.5e-9),
        _one("ais.power_dbm", 26.0), _one("ais.bit_rate_hz", 9599.5),
        _one("ais.deviation_hz", 1905), _one("ais.early_deviation_hz", 1910), _one("ais.status", 15),
        _one("ais.power_low_db", -1.2, "ais.droop_db"), Fault("ais.mmsi ais.maker_series", {"ais.mmsi": "972001234"}),
        _one("light.effective_cd", 0.7), _one("light.rate_per_min", 19.9),
    ),
    (
        _one("homing.sweep_span_hz", 1144, "homing.sweep_high_hz"), _one("homing.off_time_s", 1.14, "homing.off_s"),
        _one("homing.incidental_fm_hz", 520, "homing.fm_hz"), _one("homing.mask_margin_db", -24.5, "homing.spur_db"),
        _first("406.short_term", 2.05e-9), _first("406.residual", 3.05e-9), _first("406.slope_per_min", 2.2e-9),
        _one("406.power_before_dbm", -9, "406.leak_dbm"), _first("406.mask_margin_db", -34.5, "406.spur_db"),
        _first("406.period_s", 47.4, "406.period_min_s"), _second("406.period_s", 114.9, "406.late_period_min_s"),
        Fault("406.chip_rate_variation_hz_per_s 406.preamble_chip_rate_variation_hz_per_s",
              {"406.chip_rate_variation_hz_per_s": 0.63}, SECOND),
        _second("406.power_rise_s", 506e-6), _second("406.power_fall_s", 506e-6),
        _one("ais.first_deviation_hz", 3440), _one("ais.power_high_db", 1.9, "ais.droop_db"),
        _one("ais.ramp_down_s", 870e-6), _one("light.flash_s", 0.101),
        Fault("406.position_error_m", {"406.position_error_m": 600}, FIRST),
        _second("406.position_error_m", 36), _one("ais.position_error_m", 32, "gnss.error_m"),
    ),
    (
        _one("homing.carrier_share", 0.295),
        Fault("homing.transmit_duty", {"homing.on_s": 1.11, "homing.off_s": 1.125}),
        _first("406.first_burst_s", 47.3), _second("406.first_burst_s", 8.1),
        Fault("406.period_mean_s 406.period_longest_s", {"406.period_max_s": 51.9, "406.period_mean_s": 48.4}, FIRST),
        _second("406.out_of_band", 0.0102), _first("406.polarity", "yes", "406.inverted"),
        _one("406.frame_sync", "no", "406.distress_sync"), _one("406.declared_fields", "no", "406.homer_bit"),
        _one("ais.ramp_up_s", 1.03e-3),
        Fault("ais.mask_margin_db", {"ais.spur_db": -39.3, "ais.spur_offset_hz": 40e3}),
        Fault("406.position_encoded ais.position_encoded", {"gnss.dead": "yes"}),
    ),
    (
        _one("homing.direction", "triangle"), _one("406.bch_valid", 140, "406.bad_bit"),
        Fault("406.period_deviation_s", {"406.period_spread": 0.45}, FIRST),
        _second("406.preamble_valid", "yes", "406.bad_preamble"),
        _one("ais.framing_valid", "yes", "ais.bad_training"),
    ),
    (
        _first("406.bit_sync", 8, "406.bad_bit"), _first("406.period_shortest_s", 48.1, "406.period_min_s"),
        _one("ais.fcs_valid", "yes", "ais.bad_fcs"), _second("406.elapsed_times", 0.5, "406.clock_rate"),
    ),
    (
        Fault("406.hex_id 406.coding", {"406.hex_id": "1D0E9689A4FFBFF"}, FIRST),
        Fault("406.hex_id 406.coding", {"406.hex_id": "8C94BB844D2937503B484D2"}, SECOND),
    ),
    (
        _second("406.period_shortest_s", 115.3, "406.late_period_min_s", part="hold"),
        _second("406.period_longest_s", 124.7, "406.late_period_max_s", part="hold"),
    ),
    (Fault("406.period_deviation_s", {"406.period_spread": 2.4}, SECOND),),
    (
        _one("homing.spurious_dbm", -15, "homing.harmonic_dbm"),
        Fault("ais.spurious_dbm", {"ais.spur_db": -44.5, "ais.spur_offset_hz": 1.4e9}),
        _one("ais.active_text", "EPIRB TEST"), Fault("ais.texts_alternate", {"ais.active_text": "EPIRB TEST"}),
        _one("ais.hex_id_text", "1D1C2468ACFFBFE"), _one("ais.timeout_valid", "yes", "ais.frozen_timeout"),
        _one("timing.ais_slot_error_s", 400e-6, "ais.jitter_s"), _one("timing.homer_duty", 1.65, "homing.off_s"),
        _second("406.power_between_dbm", -9, "406.leak_dbm"), _second("timing.homer_start_s", 29.5, "homing.start_s"),
        _one("ais.stale_after_s", 320, "gnss.stale_after_s"),
        _second("406.default_before_fix", "no", "gnss.default_position"),
        Fault("406.cold_start", {"gnss.default_position": "no"}, SECOND),
        _second("406.position_kept", 0.4, "gnss.hold_h"),
    ),
    (
        _one("ais.spacing_s", 72 * 60 / 2250),
        _one("ais.messages_per_burst", 7, "ais.messages"), _one("timing.homer_gap_s", 0.5, "homing.pause_s"),
        _second("timing.ais_delay_s", 56.5, "ais.start_s"), _one("ais.stale_flag", "never", "gnss.stale_after_s"),
        Fault("ais.fix_interval_s", {"gnss.fix_interval_s": 305}),
        Fault("406.fresh_fixes", {"gnss.fix_interval_s": 305}, SECOND),
        _second("406.update_interval_s", 1030, "gnss.reacquire_s"),
    ),
    (
        Fault("timing.ais_start_s timing.ais_gap_s", {"ais.start_s": -0.01}),
        _first("406.first_position_s", 610, "gnss.first_fix_s"),
        Fault("406.first_position_s 406.late_defaults", {"gnss.first_fix_s": 160}, SECOND),
    ),
    (_one("ais.period_s", 59.9), _one("ais.cycle_step_s", 53.9)),
    (
        # Both readings move a little with the message's bits, so these are outside whatever is sent.
        Fault("406.mask_margin_db", {"406.spur_db": -39.8, "406.spur_offset_hz": 70e3}, SECOND),
        _one("ais.duration_s", 2.5e-3, "ais.ramp_down_s"),
    ),
    (_one("ais.channels_alternate", "yes", "ais.single_channel"),),
    (Fault("406.rotating_fields", {"406.return_link_field": "no"}, SECOND, declared=RETURN_LINK),),
    (Fault("self_test.rotating_field", {"406.return_link_field": "no"}, SECOND, "attended", RETURN_LINK),),
    (_one("homing.present", -100, "homing.power_dbm"),),
    (_one("406.present", -100, "406.power_dbm"),),
    (_one("ais.present", -100, "ais.power_dbm"),),
    (_one("light.present", 0, "light.effective_cd"),),
    (
        _attended("self_test.frame_sync", "no", "406.self_test_sync"),
        _attended("self_test.default_position", "yes", "406.self_test_position"),
        _attended("self_test.burst_s", 0.5254, "406.burst_s", FIRST),
        _attended("self_test.homer_s", 3.02, "homing.self_test_s"),
        _attended("self_test.homer_dbm", -4, "homing.self_test_db", SECOND),
        _attended("self_test.ais_marks", 14, "ais.self_test_status"),
        _attended("self_test.ais_messages", 9, "ais.self_test_messages"),
        Fault("self_test.ais_s", {"ais.self_test_messages": 9}, SECOND, "attended"),
        _attended("gnss_self_test.beyond_declared_s", 118, "gnss.first_fix_s", FIRST),
        _attended("cancellation.first_s", 5.3, "406.cancel_first_s", SECOND),
        _attended("cancellation.interval_s", 10.6, "406.cancel_interval_s", SECOND),
        _attended("cancellation.messages", 9, "406.cancel_messages", SECOND),
        _attended("cancellation.content", "no", "406.cancel_field", SECOND),
    ),
    (
        Fault("self_test.bursts gnss_self_test.bursts", {"406.self_test_bursts": 2}, FIRST, "attended"),
        _attended("self_test.bursts", 2, "406.self_test_bursts", SECOND),
        Fault("self_test.bch_valid self_test.hex_id", {"406.bad_bit": 30}, BEACONS, "attended"),
        _attended("self_test.homer_heard", "no", "406.self_test_homer"),
        Fault("self_test.in_order", {"406.self_test_homer": "no"}, SECOND, "attended"),
    ),
    (
        _attended("gnss_self_test.has_position", "yes", "gnss.dead", FIRST),
        _attended("self_test.cycle_s", 14.6, "406.self_test_delay_s", SECOND),
    ),
)
"""The faults of one group do not hide each other, so the whole matrix runs them together."""
# fmt: on
