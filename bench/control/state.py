"""What the bench has been told to be. It is stored at each checkpoint, so that a resumed run can tell what changed."""

from typing import Any, Literal

from pydantic import BaseModel

Power = Literal["supply", "battery", "none"]
Route = Literal["conducted", "radiated"]
Load = Literal["matched", "open", "short", "mismatch"]


class BeaconState(BaseModel):
    """How the beacon is powered, wired and switched."""

    power: Power
    voltage_v: float
    """As it is set."""
    measured_v: float | None = None
    """As the supply last read it back, since it was set."""
    battery_fresh: bool = False
    battery_spent: bool = False
    battery_used_s: float = 0.0
    """How long the beacon has run on the battery that it has now."""
    route: Route = "conducted"
    """`conducted` is in the chamber, on a cable or in a fixture."""
    held_outside: bool = False
    """Whether it has been taken out of the chamber for a thermal shock."""
    load: Load = "matched"
    switch_on: bool = False
    """The beacon's own switch, which only the operator moves."""
    switch_in_doubt: bool = False
    """Whether a prompt to move that switch was never answered. It then counts as on for safety, but not for a test."""
    outputs: set[int] = set()
    """The supply's channels that were last read back as on."""
    activated_s: float | None = None
    activation_sigma_s: float = 0.0
    gnss_on_s: float | None = None
    lacks_gnss_signal: bool = False
    """Whether a fix has been awaited in vain, on a bench that cannot switch a GNSS signal on."""
    may_be_active: bool = True
    """Whether anything may have started the beacon since it was last shown to be silent."""
    silent_s: float | None = None
    """When it was last shown to be silent."""
    erratic: bool = False
    """Whether it has been silent in its latest activation, so that a short silence says little."""
    wiring_confirmed: bool = True
    """False from when a person is asked to handle the beacon until they answer."""


class ClimateState(BaseModel):
    """What the chamber has been told, and how well it has kept to it."""

    commanded_c: float
    """Where the ramp has got to."""
    target_c: float
    rate_c_per_s: float = 0.0
    at_ambient: bool = True
    watched: bool = False
    """Whether a departure from the commanded temperature counts."""
    departure_c: float = 0.0
    """The largest since the watch began."""
    unrecorded_c: dict[str, float] = {}
    """By unit, the largest departure since it last recorded one in this watch."""
    changing_until_s: float = -1.0


class Gap(BaseModel):
    """A time in which nothing was observed."""

    start_s: float
    end_s: float

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s


class JournalState(BaseModel):
    """How far the procedure in hand has got. In a profile, the steps are those of the segment in hand."""

    segments: dict[str, Any] = {}
    """By name, the result of each finished segment."""
    segment: str = ""
    """The one in hand."""
    cut_short: bool = False
    done: list[Any] = []
    """The results of the finished steps."""
    state: Any = {}
    """The step's own model or, as read from the record, its JSON."""


class StationState(BaseModel):
    """What a resumed run needs of the station."""

    climate: ClimateState
    down_s: float = 0.0
    """The total time for which no process ran, or the process was frozen. It never counts towards a soak."""
    doubt: str = ""
    """Why a failure in this procedure cannot be blamed on the beacon."""
    ports_proved: bool = False
    """Whether each unit of a batch has been heard on its own port alone, since anybody last handled one."""


class UnitState(BaseModel):
    """What a resumed run needs of one unit."""

    beacon: BeaconState
    journal: JournalState = JournalState()
    gaps: list[Gap] = []
    coupling_db: dict[float, float] = {}
    """By carrier frequency, a fixture's loss if the beacon has its declared power at ambient."""
    prepared: bool = False
    """Whether the procedure in hand has been given its starting state."""


class BenchState(StationState, UnitState):
    """Both, as a unit's record stores them. `safe` reads those of earlier releases, so no field may be renamed."""

    @classmethod
    def of(cls, station: StationState, unit: UnitState) -> "BenchState":
        return cls.model_construct(**dict(station), **dict(unit))

    def station(self) -> StationState:
        return StationState(**{name: getattr(self, name) for name in StationState.model_fields})

    def unit(self) -> UnitState:
        return UnitState(**{name: getattr(self, name) for name in UnitState.model_fields})
