"""For each bound on the homer, DSC, AIS, GNSS and the light: a virtual beacon just inside it and one just outside.

A trial is a pair of runs. Its moves are independent, so all go inside in one run and all outside in the other.
"""

from dataclasses import dataclass, field

from tests.support import harness


@dataclass(frozen=True)
class Move:
    key: str
    """A simulator key, or `declared.<part>` for a part of the beacon file."""
    inside: object
    """None leaves the default."""
    outside: object
    side: str
    limits: str
    """Limit ids, with spaces between."""
    binds_first: str = ""
    """Why the clause does not pass just inside, if it does not; the limit's own verdict is then all that is shown."""


@dataclass(frozen=True, eq=False)
class Trial:
    name: str
    beacon: str
    procedures: tuple
    moves: tuple[Move, ...]
    truth: dict = field(default_factory=dict)
    sets: tuple[str, ...] = ()
    also_fail: str = ""
    """Limits that the outside run cannot help breaking too."""
    fail_in_both: str = ""


@dataclass(frozen=True)
class Case:
    limit: str
    side: str
    trial: Trial
    move: Move


SHORTER = {
    "pattern.step_deg": 90,
    "pattern.burst_step_deg": 90,
    "timing.records": 1,
    "timing.record_s": 125,
    "gnss.observation_s": 400,
    "gnss.denial_s": 400,
}


def ais_signal(bench):
    """The procedure of that name on a low supply: extreme conditions, without the hours that a chamber takes."""
    bench.beacon.set_voltage(bench.setup.beacon.supply.low_v)
    harness.shipped()["ais_signal"](bench)


HOMING = ("modulation", "sweep", "carrier", "unwanted_emissions", "keying", "pattern")
EMISSION = HOMING[:3]
DSC = ("dsc_signal", "dsc_schedule")
DSC_ANTENNA = ("pattern", "inspection[M.693-1:2-antenna]")
LIGHT = ("equipment", "light", "inspection[MSC.471:A2.3.11]")
SCHEDULE = ("ais_schedule", "timing")
CONTINUOUS_UP = {"homing.off_s": 0, "homing.direction": "up"}


def _m690(edition):
    """Both carriers of the homing beacon, under one edition and EN 300 066."""

    def both(name):
        return f"{edition}/{name} EN300066/{name}"

    low = (
        Move("homing.depth", 0.854, 0.846, "low", both("homing.depth")),
        Move("homing.duty", 0.333, 0.327, "low", both("homing.duty")),
        Move("homing.sweep_low_hz", 303, 297, "low", both("homing.sweep_low_hz")),
        Move("homing.sweep_high_hz", 1594, 1606, "high", both("homing.sweep_high_hz")),
        Move("homing.sweep_rate_hz", 2.02, 1.98, "low", both("homing.sweep_rate_hz")),
        Move("homing.carrier_share", 0.304, 0.296, "low", f"{edition}/homing.carrier_share"),
        Move("antenna.tilt_deg", 17.1, 18.0, "low", f"{edition}/pattern.vertical_ratio_db"),
        Move("antenna.ripple_db", 5.8, 6.2, "high", f"{edition}/pattern.variation_db"),
    )
    high = (
        Move("homing.sweep_high_hz", 1156, 1144, "low", both("homing.sweep_span_hz")),
        Move("homing.sweep_rate_hz", 3.96, 4.04, "high", both("homing.sweep_rate_hz")),
        Move("homing.duty", 0.545, 0.555, "high", "EN300066/homing.duty_max"),
        Move("homing.fm_hz", 245, 265, "high", f"{edition}/homing.incidental_fm_hz"),  # Twice this at 243 MHz.
    )
    sets = (edition, "EN300066")
    return (
        Trial(f"{edition} low", "homing", (*EMISSION, "pattern"), low, sets=sets),
        Trial(f"{edition} high", "homing", EMISSION, high, sets=sets),
    )


def _homer(name, procedures, *moves, **details):
    """The EPIRB's homer, under the sets that M.690 does not bring."""
    details = {"sets": ("47CFR80", "EN300066"), "truth": {"homing.off_s": 0}} | details
    return Trial(name, "epirb", procedures, moves, **details)


def _one(key, inside, outside, limit):
    return Move(key, inside, outside, "value", limit)


_FREQUENCY = "LAB/homing.frequency_hz 47CFR80/homing.frequency_hz EN300066/homing.frequency_hz"
_ERP = "LAB/pattern.peak_erp_dbm 47CFR80/pattern.peak_erp_dbm EN300066/pattern.peak_erp_dbm"
_MASK = "LAB/homing.mask_margin_db 47CFR80/homing.mask_margin_db"

# fmt: off
TRIALS = (
    *_m690("M.690-3"),
    *_m690("M.690-2"),
    Trial("edition 2 direction", "homing", ("sweep",), (
        Move("homing.sweep_high_hz", 1450, 450, "value", "M.690-2/homing.direction"),
    ), {"homing.direction": "triangle"}, ("M.690-2",), also_fail="M.690-2/homing.sweep_span_hz"),
    _homer("direction down", ("sweep",), _one("homing.direction", "down", "up", "EN300066/homing.direction"),
        sets=("EN300066",)),
    _homer("homer low", HOMING,
        Move("homing.offset_hz", -6070, -6080, "low", _FREQUENCY),
        _one("homing.direction", "up", "triangle",
             "M.690-3/homing.direction MSC.471/homing.direction 47CFR80/homing.direction"),
        Move("homing.power_dbm", 14.6, 13.35, "low", "LAB/homing.power_dbm"),
        Move("antenna.homing_gain_dbi", 2.45, 1.85, "low", _ERP),
        Move("homing.carrier_share", 0.304, 0.296, "low", "47CFR80/homing.carrier_share"),
        truth=CONTINUOUS_UP, also_fail="M.690-3/homing.carrier_share", fail_in_both="EN300066/homing.direction"),
    _homer("homer high", HOMING,
        Move("homing.offset_hz", 6070, 6080, "high", _FREQUENCY),
        Move("antenna.homing_gain_dbi", 4.45, 5.95, "high", _ERP),
        Move("homing.duty", 0.545, 0.555, "high", "47CFR80/homing.duty_max"),
        Move("homing.spur_db", -25.4, -24.6, "low", _MASK),
        Move("homing.off_s", 0, 0.11, "high", "47CFR80/homing.off_time_s EN300066/homing.off_time_s"),
        truth=CONTINUOUS_UP, also_fail="EN300066/homing.duty_max", fail_in_both="EN300066/homing.direction"),
    Trial("on time", "epirb", ("keying",), (Move("homing.on_s", 1.135, 1.115, "low", "MSC.471/homing.on_time_s"),)),
    Trial("off time", "epirb", ("keying",), (Move("homing.off_s", 1.115, 1.135, "high", "MSC.471/homing.off_time_s"),)),
    # With on and off times both within their limits, only AIS packets can take the duty below a half.
    Trial("transmitting duty", "epirb", ("keying",), (
        Move("homing.on_s", 1.17, 1.126, "low", "MSC.471/homing.transmit_duty"),
    ), {"homing.off_s": 1.124, "406.first_burst_s": 10}),
    Trial("homer mostly off", "homing", ("keying",), (
        Move("homing.on_s", 1.52, 1.48, "low", "LAB/homing.transmit_duty"),
    ), {"homing.off_s": 1.5}),
    Trial("long silence", "homing", ("keying",), (
        Move("homing.off_s", 4.98, 5.02, "high", "LAB/homing.off_time_s"),
    ), {"homing.on_s": 6}),
    Trial("spurious", "homing", ("unwanted_emissions",), (
        Move("homing.harmonic_dbm", -16.7, -15.3, "high", "LAB/homing.spurious_dbm EN300066/homing.spurious_dbm"),
    ), sets=("EN300066",)),
    Trial("homer there", "homing", ("carrier",), (_one("homing.start_s", None, 1e6, "LAB/homing.present"),)),

    Trial("DSC low", "vhf-dsc", DSC, (
        Move("dsc.mark_hz", 1290.1, 1289.9, "low", "M.693-1/dsc.mark_hz"),
        Move("dsc.space_hz", 2090.1, 2089.9, "low", "M.693-1/dsc.space_hz"),
        Move("dsc.bit_rate_hz", 1199.966, 1199.962, "low", "M.693-1/dsc.bit_rate_hz"),
        Move("dsc.index", 1.81, 1.79, "low", "M.693-1/dsc.index"),
        Move("dsc.offset_hz", -1561, -1570, "low", "M.693-1/dsc.frequency_hz"),
        Move("dsc.power_dbm", 20.6, 19.4, "low", "M.693-1/dsc.power_dbm"),
        Move("dsc.interval_s", 228.5, 227.5, "low", "M.693-1/dsc.interval_s"),
        _one("dsc.sequences", 5, 4, "M.693-1/dsc.sequences"),
        _one("dsc.mmsi", None, "232001235", "M.693-1/dsc.mmsi"),
        _one("dsc.nature", 112, 110, "M.693-1/dsc.nature"),
        _one("dsc.subsequent", 126, 100, "M.693-1/dsc.subsequent"),
        _one("dsc.position", "0900018000", "0900118000", "M.693-1/dsc.position_valid"),
        _one("dsc.time", "2359", "2360", "M.693-1/dsc.time_valid"),
    )),
    Trial("DSC high", "vhf-dsc", DSC, (
        Move("dsc.mark_hz", 1309.9, 1310.1, "high", "M.693-1/dsc.mark_hz"),
        Move("dsc.space_hz", 2109.9, 2110.1, "high", "M.693-1/dsc.space_hz"),
        Move("dsc.bit_rate_hz", 1200.034, 1200.038, "high", "M.693-1/dsc.bit_rate_hz"),
        Move("dsc.index", 2.19, 2.21, "high", "M.693-1/dsc.index"),
        Move("dsc.offset_hz", 1561, 1570, "high", "M.693-1/dsc.frequency_hz"),
        Move("dsc.interval_s", 251.9, 252.1, "high", "M.693-1/dsc.interval_s"),
        _one("dsc.sequences", 5, 6, "M.693-1/dsc.sequences"),
        _one("dsc.bad_ecc", None, "yes", "M.693-1/dsc.ecc_valid"),
        _one("dsc.bad_phasing", None, "yes", "M.693-1/dsc.framing_valid"),
    )),
    Trial("DSC bandwidth", "vhf-dsc", DSC[:1], (
        Move("dsc.spur_offset_hz", 9500, 9900, "high", "M.693-1/dsc.bandwidth_hz"),
        _one("dsc.bad_copy", None, "yes", "M.693-1/dsc.streams_agree"),
    ), {"dsc.spur_db": -20}, also_fail="M.693-1/dsc.mmsi M.693-1/dsc.ecc_valid M.693-1/dsc.framing_valid"),
    Trial("DSC format", "vhf-dsc", DSC[:1], (_one("dsc.format", 112, 116, "M.693-1/dsc.format"),),
        also_fail="M.693-1/dsc.mmsi"),
    Trial("DSC antenna", "vhf-dsc", DSC_ANTENNA, (
        Move("antenna.tilt_deg", 17.2, 17.9, "low", "M.693-1/pattern.vertical_ratio_db"),
        Move("antenna.ripple_db", 5.8, 6.2, "high", "M.693-1/pattern.variation_db"),
    )),
    Trial("DSC there", "vhf-dsc", DSC[:1], (_one("dsc.index", None, 0, "M.693-1/dsc.present"),)),

    Trial("AIS low", "epirb", ("ais_signal",), (
        Move("ais.offset_hz", -495, -505, "low", "M.1371-5/ais.frequency_hz@normal"),
        Move("ais.power_dbm", 27.6, 26.4, "low", "M.1371-5/ais.power_dbm"),
        Move("ais.bit_rate_hz", 9599.53, 9599.51, "low", "M.1371-5/ais.bit_rate_hz"),
        Move("ais.deviation_hz", 2172, 2148, "low", "M.1371-5/ais.deviation_hz@normal"),
        Move("ais.early_deviation_hz", 1945, 1915, "low", "M.1371-5/ais.early_deviation_hz"),
        Move("ais.droop_db", -1.13, -1.18, "low", "M.1371-5/ais.power_low_db"),
        _one("ais.status", 14, 15, "M.1371-5/ais.status"),
        _one("ais.mmsi", None, "974001235", "M.1371-5/ais.mmsi"),
    )),
    Trial("AIS high", "epirb", ("ais_signal",), (
        Move("ais.offset_hz", 495, 505, "high", "M.1371-5/ais.frequency_hz@normal"),
        Move("ais.bit_rate_hz", 9600.47, 9600.49, "high", "M.1371-5/ais.bit_rate_hz"),
        Move("ais.deviation_hz", 2628, 2652, "high", "M.1371-5/ais.deviation_hz@normal"),
        Move("ais.first_deviation_hz", 3405, 3435, "high", "M.1371-5/ais.first_deviation_hz"),
        Move("ais.early_deviation_hz", 2888, 2912, "high", "M.1371-5/ais.early_deviation_hz"),
        Move("ais.droop_db", 1.83, 1.89, "high", "M.1371-5/ais.power_high_db"),
        Move("ais.ramp_down_s", 800e-6, 864e-6, "high", "M.1371-5/ais.ramp_down_s"),
        _one("ais.mmsi", None, "972001234", "M.1371-5/ais.maker_series"),
    ), also_fail="M.1371-5/ais.mmsi"),
    Trial("AIS spectrum", "epirb", ("ais_signal",), (
        Move("ais.spur_db", -40.6, -39.4, "low", "M.1371-5/ais.mask_margin_db"),
        Move("ais.ramp_up_s", 0.98e-3, 1.02e-3, "high", "M.1371-5/ais.ramp_up_s"),
    ), {"ais.spur_offset_hz": 40e3}),
    Trial("AIS duration", "epirb", ("ais_signal",), (
        Move("ais.ramp_down_s", 2.0e-3, 2.25e-3, "high", "M.1371-5/ais.duration_s",
             binds_first="A packet outlasts its slot only after a ramp has passed its own limit."),
        _one("ais.bad_fcs", None, "yes", "M.1371-5/ais.fcs_valid"),
        _one("ais.bad_training", None, "yes", "M.1371-5/ais.framing_valid"),
    ), fail_in_both="M.1371-5/ais.ramp_down_s"),
    Trial("AIS extreme low", "epirb", (ais_signal,), (
        Move("ais.offset_hz", -995, -1005, "low", "M.1371-5/ais.frequency_hz@extreme"),
        Move("ais.deviation_hz", 1932, 1908, "low", "M.1371-5/ais.deviation_hz@extreme"),
    ), {"ais.early_deviation_hz": 2400}),
    Trial("AIS extreme high", "epirb", (ais_signal,), (
        Move("ais.offset_hz", 995, 1005, "high", "M.1371-5/ais.frequency_hz@extreme"),
        Move("ais.deviation_hz", 2868, 2892, "high", "M.1371-5/ais.deviation_hz@extreme"),
    ), {"ais.early_deviation_hz": 2400}),
    Trial("AIS there", "epirb", ("ais_signal",), (_one("ais.power_dbm", None, -100, "MSC.471/ais.present"),)),

    # Spacings are whole slots, or the slot error would fail too. The homer does not pause for 406 MHz, whose random
    # times would move its duty.
    Trial("schedule low", "epirb", SCHEDULE, (
        Move("ais.spacing_s", 74 * 60 / 2250, 72 * 60 / 2250, "low", "M.1371-5/ais.spacing_s"),
        Move("ais.period_s", 59.98, 59.92, "low", "M.1371-5/ais.period_s"),
        Move("ais.cycle_step_s", 54.04, 53.96, "low", "M.1371-5/ais.cycle_step_s"),
        Move("ais.jitter_s", 220e-6, 400e-6, "high", "M.1371-5/timing.ais_slot_error_s"),
        Move("homing.off_s", 1.56, 1.6, "low", "MSC.471/timing.homer_duty"),
        _one("ais.active_text", None, "EPIRB TEST", "MSC.471/ais.active_text"),
    ), {"homing.pause_s": 0}, also_fail="MSC.471/ais.texts_alternate", fail_in_both="T.001/timing.homer_gap_s"),
    Trial("schedule high", "epirb", SCHEDULE, (
        Move("ais.spacing_s", 76 * 60 / 2250, 78 * 60 / 2250, "high", "M.1371-5/ais.spacing_s"),
        Move("ais.period_s", 60.02, 60.08, "high", "M.1371-5/ais.period_s"),
        Move("ais.cycle_step_s", 65.96, 66.04, "high", "M.1371-5/ais.cycle_step_s"),
        Move("homing.pause_s", 1.99, 2.01, "high", "EN300066/timing.homer_pause_s"),
        _one("ais.hex_id_text", None, "1D1C2468ACFFBFE", "MSC.471/ais.hex_id_text"),
    ), {"homing.off_s": 0}, ("EN300066",), also_fail="MSC.471/ais.texts_alternate"),
    Trial("schedule order", "epirb", SCHEDULE, (
        _one("ais.messages", 8, 7, "M.1371-5/ais.messages_per_burst"),
        _one("ais.single_channel", None, "yes", "M.1371-5/ais.channels_alternate MSC.471/ais.texts_alternate"),
        _one("ais.frozen_timeout", None, "yes", "M.1371-5/ais.timeout_valid"),
        Move("ais.start_s", 0.002, -0.002, "low", "MSC.471/timing.ais_start_s MSC.471/timing.ais_gap_s"),
    ), {"ais.cycle_step_s": 60}),

    Trial("fix", "epirb", ("gnss",), (
        Move("gnss.error_m", 28, 30.5, "high", "MSC.471/ais.position_error_m"),
        Move("gnss.stale_after_s", 299, 305, "high", "MSC.471/ais.stale_after_s"),
    ), {"ais.cycle_step_s": 60}),
    # Such fixes fall at any time before a burst, so they are stale when sent; that is another clause.
    Trial("fix interval", "epirb", ("gnss",), (
        Move("gnss.fix_interval_s", 298, 302, "high", "MSC.471/ais.fix_interval_s"),
        _one("gnss.stale_after_s", None, "never", "MSC.471/ais.stale_flag"),
    ), also_fail="MSC.471/ais.stale_after_s", fail_in_both="MSC.471/ais.position_error_m"),

    Trial("fix in a check", "epirb", ("equipment", "inspection[MSC.471:A2.3.2]"), (
        _one("gnss.dead", None, "yes", "MSC.471/ais.position_encoded"),
    ), also_fail="MSC.471/406.position_encoded"),

    Trial("light low", "epirb", LIGHT, (
        Move("light.effective_cd", 0.79, 0.71, "low", "MSC.471/light.effective_cd"),
        Move("light.rate_per_min", 20.1, 19.9, "low", "MSC.471/light.rate_per_min"),
    )),
    Trial("light high", "epirb", LIGHT, (
        Move("light.rate_per_min", 29.9, 30.1, "high", "MSC.471/light.rate_per_min"),
        Move("light.flash_s", 0.099, 0.101, "high", "MSC.471/light.flash_s"),
    )),
    Trial("light there", "epirb", LIGHT, (_one("light.effective_cd", None, 0, "MSC.471/light.present"),)),
    Trial("equipment", "epirb", (*LIGHT, "carrier", "ais_signal", "gnss", "inspection[MSC.471:A2.3.15]"), tuple(
        _one(f"declared.{part}", None, "left out", f"MSC.471/declared.{part}")
        for part in ("light", "homing", "gnss", "ais")
    )),
)
# fmt: on

CASES = tuple(
    Case(limit, move.side, trial, move) for trial in TRIALS for move in trial.moves for limit in move.limits.split()
)
