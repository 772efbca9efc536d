"""bench.yaml: the laboratory, its instruments and their wiring."""

from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, PlainSerializer, PlainValidator, field_validator, model_validator

from bench.setup.beacon_file import AsText, Party
from bench.setup.plausible import require_between
from bench.setup.positions import MAIN_SUPPLY, check_positions
from bench.setup.working_hours import WorkingHours
from instruments.roles import Sensor
from limits.parsing.fields import (
    Celsius,
    Count,
    Date,
    Dbm,
    Decibels,
    Degrees,
    Flag,
    Metres,
    Number,
    Ratio,
    Seconds,
    Text,
    Volts,
)
from limits.parsing.yaml_file import Strict

ROLES = ("analyzer", "oscilloscope", "chamber", "supply", "positioner", "thermometer", "switch")
BY_HAND = "operator"
"""The driver name of a chamber or positioner that has no remote control."""
_NO_FIGURES = {
    *("address", "driver", "serial", "calibration_due", "timeout_s", "options", "serial_port"),
    *("losses", "antenna_factor", "track"),
}
"""The keys that say how an instrument is reached and which one it is, and those that name files."""
_BEST_BUILT_IN_REFERENCE = 1e-10
"""Better than any oven-controlled crystal is on the day of its adjustment."""


class Span(NamedTuple):
    """The figures that are plausible for one key."""

    lowest: float
    highest: float
    unit: str = ""


class Figures(Strict):
    """A block whose figures are refused outside the spans that real equipment has."""

    plausible: ClassVar[dict[str, Span]] = {}

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        for key, span in self.plausible.items():
            require_between(key, getattr(self, key), *span)
        return self


class SerialPortEntry(Figures):
    """The settings of a serial port, as on the instrument's panel."""

    plausible = {"baud_rate": Span(110, 4e6, "baud")}

    baud_rate: Count = Field(9600, gt=0)
    data_bits: Count = Field(8, ge=5, le=8)
    parity: Literal["none", "odd", "even"] = "none"
    stop_bits: Count = Field(1, ge=1, le=2)
    flow_control: Literal["none", "xon-xoff", "rts-cts", "dtr-dsr"] = "none"


class InstrumentEntry(Figures):
    plausible = {"timeout_s": Span(0.1, 600, "s")}

    address: Text | None = Field(None, description="Any VISA resource string")
    driver: Text | None = Field(None, description="Left out, it is chosen from the instrument's identity")
    serial: Text | None = Field(None, description="Checked against the instrument's own, where it reports one")
    calibration_due: Date | None = None
    timeout_s: Seconds = Field(10.0, gt=0)
    options: dict[str, Text] = Field({}, description="Settings of the driver; see docs/instruments.md")
    serial_port: SerialPortEntry | None = Field(None, description="For an ASRL address")

    @field_validator("driver")
    @classmethod
    def _by_hand_in_any_spelling(cls, driver: str | None) -> str | None:
        return BY_HAND if driver and driver.casefold() in (BY_HAND, "manual") else driver


class AnalyzerEntry(InstrumentEntry):
    plausible = InstrumentEntry.plausible | {
        "damage_dbm": Span(0, 47, "dBm"),
        "reference_accuracy": Span(1e-14, 1e-4),
        "reference_stability": Span(1e-14, 1e-6),
        "level_accuracy_db": Span(0.05, 3, "dB"),
        "linearity_db": Span(0.005, 2, "dB"),
    }

    external_reference: Flag = False
    damage_dbm: Dbm = Field(30.0, description="The most that its input survives")
    reference_accuracy: Ratio = Field(1e-7, ge=0, description="± of the frequency reference in use")
    reference_stability: Ratio | None = Field(
        None, ge=0, description="Its worst Allan deviation from 0.1 s to 15 min. Default: 1e-9 internal, 2e-11 external"
    )
    level_accuracy_db: Decibels = Field(0.3, ge=0, description="± absolute amplitude accuracy")
    linearity_db: Decibels = Field(0.1, ge=0, description="± between two levels on one range")

    @model_validator(mode="after")
    def _accuracy_of_the_reference_in_use(self) -> Self:
        if not self.external_reference and self.reference_accuracy < _BEST_BUILT_IN_REFERENCE:
            raise ValueError(
                f"reference_accuracy is {self.reference_accuracy:g}, which no built-in oscillator has; give the "
                "analyzer's own figure, or write external_reference: yes"
            )
        return self

    @property
    def stability(self) -> float:
        """The reference's stability: as given, or else that of a rubidium standard or of a built-in oscillator."""
        if self.reference_stability is not None:
            return self.reference_stability
        return 2e-11 if self.external_reference else 1e-9


def _require_distinct(channels: list[int]) -> None:
    if len(set(channels)) != len(channels):
        raise ValueError("two uses share one channel")


class ScopeChannels(Strict):
    homer: Count | None = Field(None, ge=1, description="Linear, DC-coupled detector of the 121.5 MHz envelope")
    satellite: Count | None = Field(None, ge=1, description="406 MHz band detector")
    ais: Count | None = Field(None, ge=1, description="162 MHz band detector")
    light: Count | None = Field(None, ge=1, description="Photodiode")

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        _require_distinct([channel for _, channel in self if channel is not None])
        return self


class ScopeEntry(InstrumentEntry):
    plausible = InstrumentEntry.plausible | {
        "time_accuracy": Span(1e-12, 1e-3),
        "linearity_db": Span(0.01, 3, "dB"),
        "homer_one_volt_dbm": Span(-30, 50, "dBm"),
        "candela_per_volt": Span(0.001, 10_000),
        "light_uncertainty": Span(0.005, 0.5),
    }

    channels: ScopeChannels = ScopeChannels()
    time_accuracy: Ratio = Field(25e-6, ge=0, description="± of the time base")
    linearity_db: Decibels = Field(0.3, ge=0, description="± of detector and channel, between peak and trough")
    homer_one_volt_dbm: Dbm | None = Field(
        None, description="The homer's peak power at which its detector gives 1 V; commission checks the gain by it"
    )
    candela_per_volt: Number | None = Field(None, gt=0, description="The photodiode's calibration at its distance")
    light_uncertainty: Ratio = Field(0.05, ge=0, description="Of that calibration, k = 2")


class ChamberEntry(InstrumentEntry):
    plausible = InstrumentEntry.plausible | {"accuracy_c": Span(0.01, 3, "°C")}

    accuracy_c: Celsius = Field(0.5, ge=0, description="± of its reading")


class SupplyChannels(Strict):
    beacon: Count | None = Field(None, ge=1, description="Stands in for the battery")
    relay: Count | None = Field(None, ge=1, description="A relay across the beacon's activation switch")
    gnss: Count | None = Field(None, ge=1, description="Switches the GNSS signal, and starts its track")

    def in_use(self) -> list[int]:
        return [channel for channel in (self.relay, self.beacon, self.gnss) if channel is not None]

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        _require_distinct(self.in_use())
        return self


class SupplyEntry(InstrumentEntry):
    plausible = InstrumentEntry.plausible | {"auxiliary_v": Span(1, 30, "V")}

    channels: SupplyChannels = Field(SupplyChannels(), description="Left out on a bench with positions")
    auxiliary_v: Volts = Field(5.0, gt=0, description="For the relay and the GNSS switch")


class SwitchEntry(InstrumentEntry):
    plausible = InstrumentEntry.plausible | {"rated_dbm": Span(-10, 53, "dBm")}

    rated_dbm: Dbm = Field(20.0, description="The most power under which it may switch, or that it may terminate")


class ProbeChannels(Strict):
    beacon: Count | None = Field(None, ge=101, le=999, description="On the beacon, near its battery; such as 101")
    air: Count | None = Field(None, ge=101, le=999, description="In the air of a chamber that is set by hand")

    @model_validator(mode="after")
    def _some_and_distinct(self) -> Self:
        if not (channels := [channel for _, channel in self if channel is not None]):
            raise ValueError("give the channel of a probe: beacon, air or both")
        _require_distinct(channels)
        return self


class ThermometerEntry(InstrumentEntry):
    plausible = ChamberEntry.plausible

    channels: ProbeChannels
    sensor: Sensor = Field("K", description="The thermocouples' type, or PT100 on four wires")
    accuracy_c: Celsius = Field(1.0, ge=0, description="± of a reading, with its probe")


class Instruments(Strict):
    analyzer: AnalyzerEntry | None = None
    oscilloscope: ScopeEntry | None = None
    chamber: ChamberEntry | None = None
    supply: SupplyEntry | None = None
    positioner: InstrumentEntry | None = None
    thermometer: ThermometerEntry | None = None
    switch: SwitchEntry | None = None
    supplies: dict[str, SupplyEntry] = Field({}, description="Further supplies by name, for the positions")

    @property
    def probes(self) -> ProbeChannels:
        return self.thermometer.channels if self.thermometer else ProbeChannels.model_construct()

    def by_role(self) -> dict[str, InstrumentEntry]:
        return {role: entry for role in ROLES if (entry := getattr(self, role)) is not None}

    def by_key(self) -> dict[str, InstrumentEntry]:
        """Every instrument, the further supplies too, by its dotted key under `instruments`."""
        return self.by_role() | {f"supplies.{name}": entry for name, entry in self.supplies.items()}

    def supplies_by_name(self) -> dict[str, SupplyEntry]:
        """The main supply and the further ones."""
        return ({MAIN_SUPPLY: self.supply} if self.supply else {}) | self.supplies


class PositionEntry(Figures):
    """One beacon's place in the chamber, and its wiring."""

    plausible = {"candela_per_volt": ScopeEntry.plausible["candela_per_volt"]}

    port: Count | None = Field(None, ge=1, description="Of the switch. Default: the position's place in the list")
    supply: Text = Field(MAIN_SUPPLY, description="A name in instruments.supplies. Default: the main supply")
    channels: SupplyChannels = SupplyChannels()
    losses: tuple[Text, ...] = Field(description="From the beacon to the switch's port")
    candela_per_volt: Number | None = Field(None, gt=0, description="Of its photodiode. Default: the oscilloscope's")


class PathEntry(Figures):
    plausible = {"uncertainty_db": Span(0.01, 8, "dB"), "mismatch_db": Span(0, 3, "dB")}

    losses: tuple[Text, ...] = Field(description="Each a constant such as 30 dB, a CSV table or a Touchstone file")
    uncertainty_db: Decibels = Field(ge=0, description="Of all its corrections together, k = 2")
    mismatch_db: Decibels = Field(0.05, ge=0, description="±")


class RadiatedPathEntry(PathEntry):
    plausible = PathEntry.plausible | {"range_m": Span(0.5, 50, "m"), "site_db": Span(0, 6, "dB")}

    antenna_factor: Text = Field(description="A constant in dB/m, or a table")
    range_m: Metres = Field(gt=0, description="Horizontal distance from the beacon to the receive antenna")
    site_db: Decibels = Field(1.0, ge=0, description="± site imperfection, with azimuth and polarization")
    mast_m: tuple[Metres, Metres] = Field((0.2, 4.0), description="The mast's reach, as heights above the beacon")

    @model_validator(mode="after")
    def _mast_rises(self) -> Self:
        lowest_m, highest_m = self.mast_m
        for height_m in self.mast_m:
            require_between("mast_m", height_m, -3, 20, "m")
        if lowest_m > highest_m:
            raise ValueError("mast_m must give the lowest height first")
        return self


class FixtureEntry(PathEntry):
    """A coupler or antenna in a shielded box, for a beacon with no antenna port. Each run measures its coupling."""

    losses: tuple[Text, ...] = Field((), description="Roughly, from beacon to analyzer. Only a screening needs them")
    uncertainty_db: Decibels = Field(1.0, ge=0, description="Change of coupling with temperature and handling, k = 2")


class Paths(Strict):
    conducted: PathEntry | None = None
    fixture: FixtureEntry | None = None
    radiated: RadiatedPathEntry | None = None

    @model_validator(mode="after")
    def _one_from_the_chamber(self) -> Self:
        if (self.conducted is None) == (self.fixture is None):
            raise ValueError("give either conducted, for a beacon with an antenna port, or fixture, for a sealed one")
        return self

    @property
    def from_chamber(self) -> PathEntry:
        entry = self.conducted or self.fixture
        assert entry is not None
        return entry


class GnssEntry(Figures):
    plausible = {"uncertainty_m": Span(0, 100, "m")}

    latitude_deg: Degrees | None = Field(None, ge=-90, le=90)
    longitude_deg: Degrees | None = Field(None, ge=-180, le=180)
    track: Text | None = Field(None, description="GPX, NMEA or CSV, played from when the GNSS signal comes on")
    uncertainty_m: Metres = Field(1.0, ge=0, description="Of the true position, k = 2")

    @model_validator(mode="after")
    def _point_or_track(self) -> Self:
        given = (self.latitude_deg is not None, self.longitude_deg is not None, self.track is not None)
        if given not in ((True, True, False), (False, False, True)):
            raise ValueError("give either latitude_deg and longitude_deg, or track")
        return self


class SoakEntry(Strict):
    bursts_per_hour: Literal["all"] | Annotated[Count, Field(ge=1)] = Field(
        "all", description="How many consecutive 406 MHz bursts of each hour are analysed; all are counted"
    )
    keep: Literal["selected", "all"] = Field("selected", description="Which raw captures a long test stores")
    failing_captures: Count = Field(20, ge=1, description="The most failing bursts that one long test stores")
    on_shutdown: Literal["safe", "hold"] = Field(
        "safe", description="With hold, SIGTERM or SIGHUP in a long test leaves the beacon and the chamber running"
    )


def _working_hours(given: object) -> WorkingHours:
    return given if isinstance(given, WorkingHours) else WorkingHours.read(str(given))


Hours = Annotated[WorkingHours, PlainValidator(_working_hours, json_schema_input_type=str), PlainSerializer(str)]


class BenchFile(Figures):
    """The laboratory's bench."""

    plausible = {"guard_factor": Span(0.1, 3)}

    format: Annotated[Literal["1"], AsText] = "1"
    laboratory: Party = Party()
    place: Text = Field("", description="Where the work is done, if not at the laboratory's address")
    authorized_by: Text = ""
    shielding: Literal["shielded-room", "closed-coaxial-path"] | None = Field(
        None, description="Without it no beacon is activated"
    )
    visa_backend: Text = Field("@py", description="@py is PyVISA-py; @ivi or a library's path is a vendor's VISA")
    instruments: Instruments
    paths: Paths
    positions: tuple[PositionEntry, ...] = Field((), description="For a batch: one for each beacon in the chamber")
    power: Literal["supply", "battery"] = Field("supply", description="How the beacon is wired when a run starts")
    switch_left_on: Flag = Field(False, description="With no relay: the beacon starts whenever the supply comes on")
    gnss: GnssEntry | None = None
    limits: tuple[Text, ...] = Field((), description="Further limit sets, editions and override files")
    decision_rule: Literal["shared-risk", "guard-band", "four-state"] = "shared-risk"
    guard_factor: Number = Field(1.0, gt=0, description="The guard band over the expanded uncertainty")
    soak: SoakEntry = SoakEntry()
    working_hours: Hours | None = Field(None, description="Such as 08:00-17:00, or Mon-Sat 07:30-16:00")
    answers: Text | None = Field(None, description="A file of prepared answers to the inspections")
    notify: tuple[Text, ...] = Field((), description="Apprise URLs")
    simulator: dict[str, Text] | None = Field(
        None, description="Makes this a simulated bench: each role's emulated MODEL [over LINK], operator or none"
    )

    def figures(self) -> dict[str, Any]:
        """Every key of the instruments, the paths and the GNSS signal that enters a reading, by its dotted name."""
        blocks: dict[str, Strict | None] = {f"instruments.{role}": getattr(self.instruments, role) for role in ROLES}
        blocks |= {f"paths.{name}": path for name, path in self.paths} | {"gnss": self.gnss}
        return {
            f"{block}.{key}": value
            for block, entry in blocks.items()
            if entry is not None
            for key, value in entry.model_dump(mode="json", exclude=_NO_FIGURES).items()
        }

    def ports(self) -> list[int]:
        """The switch's port for each position."""
        return [position.port or number for number, position in enumerate(self.positions, start=1)]

    def at_position(self, number: int) -> Self:
        """The bench as the beacon at one position has it, counted from 1: an ordinary bench, with a switch."""
        count = len(self.positions) or 1
        if not 1 <= number <= count:
            raise ValueError(f"there is no position {number}; the bench has room for {count}")
        if not self.positions:
            return self
        position, scope, common = self.positions[number - 1], self.instruments.oscilloscope, self.paths.from_chamber
        supply = self.instruments.supplies_by_name().get(position.supply)
        if supply:
            supply = supply.model_copy(update={"channels": position.channels})
        if scope and position.candela_per_volt:
            scope = scope.model_copy(update={"candela_per_volt": position.candela_per_volt})
        instruments = self.instruments.model_copy(update={"supply": supply, "supplies": {}, "oscilloscope": scope})
        whole_path = common.model_copy(update={"losses": (*position.losses, *common.losses)})
        paths = self.paths.model_copy(update={"conducted": whole_path})
        return self.model_copy(update={"instruments": instruments, "paths": paths, "positions": ()})

    def views(self) -> list[Self]:
        """The bench at each of its positions. One without positions is its own only view."""
        return [self.at_position(number) for number in range(1, len(self.positions) + 1)] or [self]

    @model_validator(mode="after")
    def _reachable_and_calibrated(self) -> Self:
        for key, entry in self.instruments.by_key().items():
            where = f"instruments.{key}"
            if entry.driver == BY_HAND and key not in ("chamber", "positioner"):
                raise ValueError(f"{where}: the operator can be a chamber or a positioner only")
            if self.simulator is not None and entry.address is not None:
                raise ValueError(f"{where}: a simulated bench has no addresses; remove address or simulator")
            if self.simulator is None and entry.address is None and entry.driver != BY_HAND:
                raise ValueError(f"{where}: address is missing")
            if entry.calibration_due is None and key not in ("positioner", "switch"):
                raise ValueError(f"{where}: calibration_due is missing")
        chamber = self.instruments.chamber
        if self.instruments.thermometer and chamber is None:
            raise ValueError("instruments.thermometer: there is no chamber for its probes; add one, or remove it")
        if self.instruments.probes.air and chamber and chamber.driver != BY_HAND:
            raise ValueError(
                "instruments.thermometer.channels.air: a remote chamber is read by its own sensor; remove this"
            )
        return self

    @model_validator(mode="after")
    def _wired(self) -> Self:
        if self.positions:
            check_positions(self)
        else:
            self._check_single_wiring()
        if self.power == "battery" and self.switch_left_on:
            raise ValueError("switch_left_on: on its own battery the beacon would be transmitting; remove this")
        return self

    def _check_single_wiring(self) -> None:
        supply = self.instruments.supply
        if self.instruments.supplies:
            raise ValueError("instruments.supplies: only positions can use further supplies; add them, or remove this")
        if supply and "channels" not in supply.model_fields_set:
            raise ValueError("instruments.supply.channels: is missing; add it")
        if self.power == "supply" and (supply is None or supply.channels.beacon is None):
            raise ValueError("power: no supply channel feeds the beacon; add one, or write power: battery")
