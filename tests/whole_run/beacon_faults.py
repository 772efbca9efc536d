"""The faults that a beacon can be given, and the conditions under which it has them."""

import math
from dataclasses import dataclass
from enum import Enum

FIRST, SECOND, HOMING, DSC = "epirb", "second-generation", "homing", "vhf-dsc"
EPIRBS = (FIRST, SECOND)
HOMERS = (HOMING, *EPIRBS)

COLD_BELOW_C, HOT_ABOVE_C, LOW_BELOW_V = -10, 45, 8


class Seen(Enum):
    """Where a long test can see a fault, which gives its blind time."""

    BURST = "in each 406 MHz or DSC burst"
    SCHEDULE = "in the time between two bursts"
    MODULATION = "in each measurement of the homer's modulation, carrier and near mask"
    KEYING = "in the watch on the homer"
    AIS = "at each visit to AIS"
    CHECK = "in each performance check"
    SWEEP = "in the sweep at the end"


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with a beacon."""

    words: str
    beacons: tuple
    seen: Seen
    measurements: str
    """The ids of the quantities that it puts outside their limits."""
    key: str
    bad: object
    good: object = None
    """The key's value in a sound beacon. Without one, the fault cannot end, so it has no band and no window."""
    short_procedures: str = ""
    """Those of the short procedures that judge it."""
    besides: tuple = ()
    """Further settings, which do no harm by themselves."""
    in_guard_band: bool = False
    """It is inside its limit, but by less than the uncertainty."""


@dataclass(frozen=True)
class Condition:
    """When a beacon has its fault."""

    kind: str
    """always, cold, hot, band, low voltage or window."""
    low: float = -math.inf
    high: float = math.inf
    """The ends of a band in °C, or of a window in hours since activation."""

    def switches(self):
        """The simulator's conditions: the one that brings the fault, and any that takes it away again."""
        if self.kind in ("band", "window"):
            name = "above_c" if self.kind == "band" else "after_h"
            return [f"{name}:{end:g}" for end in (self.low, self.high) if math.isfinite(end)]
        return {
            "always": [],
            "cold": [f"below_c:{COLD_BELOW_C}"],
            "hot": [f"above_c:{HOT_ABOVE_C}"],
            "low voltage": [f"below_v:{LOW_BELOW_V}"],
        }[self.kind]

    def __str__(self):
        if self.kind == "band":
            return f"from {self.low:g} to {self.high:g} °C"
        if self.kind == "window":
            until = f"to {self.high:g} h" if math.isfinite(self.high) else "h on,"
            return f"from {self.low:g} {until} after activation"
        return {"always": "always", "low voltage": "at low voltage"}.get(self.kind, f"when {self.kind}")


def settings(fault, condition):
    """The fault as values of --sim-set. Of two settings that hold, the later counts, so the second ends the fault."""
    switches = condition.switches()
    own = [f"{fault.key}={value}@{when}" for value, when in zip((fault.bad, fault.good), switches, strict=False)]
    return [*fault.besides, *(own or [f"{fault.key}={fault.bad}"])]


_SATELLITE = "satellite_signal load_mismatch"

# fmt: off
FAULTS = (
    Fault("shallow modulation", HOMERS, Seen.MODULATION, "homing.depth", "homing.depth", 0.7, 0.93, "modulation"),
    Fault("a depth inside the guard band", HOMERS, Seen.MODULATION, "homing.depth", "homing.depth", 0.8505, 0.93,
          "modulation", in_guard_band=True),
    Fault("a slow sweep", HOMERS, Seen.MODULATION, "homing.sweep_rate_hz", "homing.sweep_rate_hz", 1.6, 3, "sweep"),
    Fault("a weak homer", HOMERS, Seen.MODULATION, "homing.power_dbm", "homing.power_dbm", 11, 17, "carrier"),
    Fault("a homer off its frequency", HOMERS, Seen.MODULATION, "homing.frequency_hz", "homing.offset_hz", 7500, 0,
          "carrier"),
    Fault("a homer that drops out for 25 s in every 40", HOMERS, Seen.KEYING,
          "homing.off_time_s homing.transmit_duty", "homing.dropout_s", 25, 0, "keying",
          besides=("homing.dropout_every_s=40",)),
    Fault("a spur 18 kHz from the homer", HOMERS, Seen.MODULATION, "homing.mask_margin_db", "homing.spur_db", -15,
          -150, "unwanted_emissions"),
    Fault("a spur 60 kHz from the homer", HOMERS, Seen.SWEEP, "", "homing.spur_db", -10, -150, "unwanted_emissions",
          besides=("homing.spur_offset_hz=60000",)),
    Fault("a spur at 460 MHz", HOMERS, Seen.SWEEP, "homing.spurious_dbm", "homing.harmonic_dbm", 0, -100,
          "unwanted_emissions"),

    Fault("a weak 406 MHz burst", (FIRST,), Seen.BURST, "406.power_dbm", "406.power_dbm", 33, 37, _SATELLITE),
    Fault("a 406 MHz power inside the guard band", (FIRST,), Seen.BURST, "406.power_dbm", "406.power_dbm", 35.11, 37,
          _SATELLITE, in_guard_band=True),
    Fault("406 MHz off its frequency", EPIRBS, Seen.BURST, "406.frequency_hz", "406.offset_hz", 1500, 0, _SATELLITE),
    Fault("a corrupt 406 MHz message", EPIRBS, Seen.BURST, "406.bch_valid", "406.bad_bit", 95, None, _SATELLITE),
    Fault("another Hex ID", (FIRST,), Seen.BURST, "406.hex_id", "406.hex_id", "1D0E9689A4FFBFF", "1D1C2468ACFFBFF",
          f"{_SATELLITE} satellite_identity"),
    Fault("the self-test's frame sync in an alert", EPIRBS, Seen.BURST, "406.frame_sync", "406.distress_sync", "no",
          "yes", _SATELLITE),
    Fault("a spur beside 406 MHz", (FIRST,), Seen.CHECK, "406.mask_margin_db", "406.spur_db", -15, -150, _SATELLITE),
    Fault("a missing 406 MHz burst", EPIRBS, Seen.SCHEDULE, "", "406.missing_burst", 12, None, "satellite_signal"),

    Fault("a weak AIS transmitter", EPIRBS, Seen.AIS, "ais.power_dbm", "ais.power_dbm", 24, 30, "ais_signal"),
    Fault("corrupt AIS frames", EPIRBS, Seen.AIS, "ais.fcs_valid", "ais.bad_fcs", "yes", "no", "ais_signal"),
    Fault("a dim light", EPIRBS, Seen.CHECK, "light.effective_cd", "light.effective_cd", 0.4, 1.2, "light"),

    Fault("a weak DSC burst", (DSC,), Seen.BURST, "dsc.power_dbm", "dsc.power_dbm", 17, 27, "dsc_signal dsc_schedule"),
    Fault("a DSC power inside the guard band", (DSC,), Seen.BURST, "dsc.power_dbm", "dsc.power_dbm", 20, 27,
          "dsc_signal dsc_schedule", in_guard_band=True),
    Fault("a corrupt DSC message", (DSC,), Seen.BURST, "dsc.ecc_valid", "dsc.bad_ecc", "yes", "no",
          "dsc_signal dsc_schedule"),
    Fault("another MMSI", (DSC,), Seen.BURST, "dsc.mmsi", "dsc.mmsi", "232009999", "232001234",
          "dsc_signal dsc_schedule"),
    Fault("a missing DSC burst", (DSC,), Seen.SCHEDULE, "", "dsc.missing_burst", 4, None, "dsc_schedule"),

    # Every beacon is colder than 100 °C, so the condition alone decides when these stop.
    Fault("no signal at all", (*EPIRBS, DSC), Seen.BURST, "", "beacon.fails_below_c", 100, -100,
          f"{_SATELLITE} dsc_signal dsc_schedule carrier"),
    Fault("no signal at all", (HOMING,), Seen.MODULATION, "", "beacon.fails_below_c", 100, -100, "carrier"),
)
# fmt: on
