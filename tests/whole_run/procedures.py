"""The shipped procedures that a case can run: how each is shortened, how long it then takes, and what it must meet."""

from dataclasses import dataclass, field

from tests.whole_run.beacon_faults import DSC, FIRST, HOMING, SECOND, Seen

_EVERY_TEMPERATURE = ("cold", "hot", "band")


@dataclass(frozen=True)
class Shortened:
    """One procedure for one beacon. Its times, from its start on a sound bench, serve only to aim faults and stops."""

    name: str
    takes_s: float
    weight: float
    """How often it is drawn. The dear ones are rare, so that a case costs a few seconds on average."""
    overrides: dict = field(default_factory=dict)
    watches_from_s: float = 0.0
    watches_for_s: float = 0.0
    """If its last activation is watched without a break: when that begins, and for how long."""
    meets: tuple = ()
    """The conditions under which it must have checked the beacon."""
    checks: bool = False
    """Whether it makes the performance check."""
    check_every_s: float | None = None
    """While it watches."""
    ends_with_sweep: bool = False
    needs: tuple = ()
    """Of `operator`, `supply` and `oscilloscope`: without these even a good beacon does not pass."""

    def judges(self, fault):
        if not self.checks:
            return self.name in fault.short_procedures.split()
        is_operating = self.name == "operating_temperature"
        return {
            Seen.SWEEP: self.ends_with_sweep or is_operating,
            Seen.KEYING: bool(self.watches_for_s) or is_operating,
            Seen.SCHEDULE: bool(self.watches_for_s),
        }.get(fault.seen, True)


_QUICK_CHAMBER = {"chamber.ramp_c_per_min": 2, "operating.ambient_soak_h": 0.25}


def _operating_temperature(takes_s, weight, check_every_c, further=()):
    times = {"operating.soak_h": 0.75, "operating.run_h": 0.05, "operating.low_voltage_h": 0.05}
    overrides = _QUICK_CHAMBER | times | {"operating.check_every_c": check_every_c} | dict(further)
    meets = (*_EVERY_TEMPERATURE, "low voltage")
    return Shortened("operating_temperature", takes_s, weight, overrides, meets=meets, checks=True, needs=("supply",))


def _stowage(takes_s, weight):
    overrides = _QUICK_CHAMBER | {"stowage.soak_h": 0.5, "stowage.recovery_h": 0.5}
    return Shortened("stowage", takes_s, weight, overrides, checks=True)


def _battery_life(takes_s, weight, watches_from_s, standard, life_h, check_every_h):
    times = {"battery.soak_h": 0.5, "battery.check_every_h": check_every_h}
    return Shortened(
        "battery_life",
        takes_s,
        weight,
        _QUICK_CHAMBER | times | {f"{standard}/battery.life_h": {"min": life_h}},
        watches_from_s,
        watches_for_s=3600 * life_h,
        meets=("cold",),
        checks=True,
        check_every_s=3600 * check_every_h,
        ends_with_sweep=True,
        needs=("operator",),
    )


def _thermal_shock(takes_s, weight, watches_from_s, watches_for_s):
    overrides = _QUICK_CHAMBER | {"shock.soak_h": 0.25, "shock.run_h": 0.4}
    return Shortened(
        "thermal_shock", takes_s, weight, overrides, watches_from_s, watches_for_s, checks=True, needs=("operator",)
    )


def _pattern(takes_s, weight):
    overrides = {"pattern.step_deg": 30, "pattern.burst_step_deg": 90}
    return Shortened("pattern", takes_s, weight, overrides, needs=("operator",))


_GRADIENT = Shortened(
    "gradient",
    20_640,
    1,
    _QUICK_CHAMBER
    | {"gradient.soak_h": 0.75, "gradient.first_hold_h": 0.1, "gradient.hold_h": 0.4, "gradient.rate_c_per_h": 75}
    | {"operating.check_every_c": 30},
    watches_from_s=4780,
    watches_for_s=11_340,
    meets=_EVERY_TEMPERATURE,
    checks=True,
    check_every_s=1440,
    ends_with_sweep=True,
)

PROCEDURES = {
    HOMING: (
        Shortened("modulation", 50, 3),
        Shortened("sweep", 30, 2),
        Shortened("carrier", 50, 3),
        Shortened("unwanted_emissions", 145, 2),
        Shortened("keying", 135, 1),
        _operating_temperature(21_700, 3, check_every_c=30),
        _stowage(16_260, 1),
        _battery_life(28_630, 8, 21_900, "LAB", life_h=1, check_every_h=1),
        _pattern(800, 2),
    ),
    DSC: (
        Shortened("dsc_signal", 40, 3),
        Shortened("dsc_schedule", 1315, 3, watches_for_s=1310),
        _operating_temperature(38_350, 6, check_every_c=10),
        _stowage(16_010, 1),
        _battery_life(34_600, 8, 22_910, "M.693-1", life_h=2, check_every_h=1),
        _pattern(5590, 2),
    ),
    FIRST: (
        Shortened("modulation", 40, 2),
        Shortened("carrier", 40, 2),
        Shortened("satellite_signal", 1775, 6, watches_from_s=20, watches_for_s=1750),
        Shortened("satellite_identity", 165, 2),
        Shortened("load_mismatch", 765, 3, needs=("operator",)),
        Shortened("ais_signal", 990, 2),
        Shortened("light", 15, 2, needs=("oscilloscope",)),
        _operating_temperature(32_520, 0.4, 30, {"gnss.observation_s": 330, "timing.record_s": 120}),
        _stowage(16_350, 1),
        _GRADIENT,
        _thermal_shock(7540, 5, 2550, 2340),
        _battery_life(31_960, 4, 24_630, "MSC.471", life_h=0.8, check_every_h=0.4),
    ),
    SECOND: (
        Shortened("carrier", 105, 2),
        Shortened("satellite_identity", 75, 2),
        Shortened("load_mismatch", 710, 3, needs=("operator",)),
        Shortened("light", 15, 1, needs=("oscilloscope",)),
        _thermal_shock(7385, 4, 2945, 1440),
    ),
}
"""By beacon, in the order in which they run."""


NIGHTLY = Shortened("nightly", 14_500, 3, _QUICK_CHAMBER | {"nightly.soak_h": 0.75}, meets=("cold", "hot"), checks=True)
"""Only a batch draws it."""


def of_case(case):
    return [each for each in (*PROCEDURES[case.beacon], NIGHTLY) if each.name in case.procedures]
