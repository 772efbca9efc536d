"""Everything that must be known at one instant to work out the world at any later one."""

from typing import Any, NamedTuple

AMBIENT_C = 23.0
GNSS_OUTPUT, BEACON_OUTPUT, RELAY_OUTPUT = 1, 2, 3


class Move(NamedTuple):
    """A motor's latest travel."""

    origin: float
    target: float
    start_s: float
    speed_per_s: float

    def at(self, time_s: float) -> float:
        reach = self.speed_per_s * max(time_s - self.start_s, 0.0)
        return min(max(self.target, self.origin - reach), self.origin + reach)


class Channel(NamedTuple):
    on: bool = False
    set_v: float = 0.0
    limit_a: float = 2.0
    protect_v: float = 27.5
    trips_on_current: bool = False
    trip: str | None = None


class Run(NamedTuple):
    """One activation or self-test. Every schedule counts from its start."""

    number: int
    start_s: float
    self_test: bool
    variant: str = ""
    """`gnss` for a GNSS self-test; `cancel` for the cancellation that ends an activation."""

    @property
    def alerting(self) -> bool:
        return not (self.self_test or self.variant)


class State(NamedTuple):
    time_s: float

    air_c: float = AMBIENT_C
    setpoint_c: float = AMBIENT_C
    running: bool = False
    low_c: float = -75.0
    high_c: float = 155.0
    alarm: bool = False

    outputs: tuple[Channel, ...] = (Channel(),) * 3
    turntable: Move = Move(0.0, 0.0, 0.0, 12.0)
    mast: Move = Move(50.0, 50.0, 0.0, 15.0)
    vertical: bool = True
    faults_past: tuple[str, ...] = ()

    source: str = "supply"
    switch: bool = False
    connection: str = "conducted"
    load: str = "matched"
    gnss_by_hand: bool = False
    hold_c: float | None = None
    elevation_deg: float | None = None

    beacon_c: float = AMBIENT_C
    battery_used: float = 0.0
    powered: bool = False
    power_losses: int = 0
    numb: bool = False
    """Beyond the temperatures at which it works."""
    damaged: bool = False
    runs: int = 0
    run: Run | None = None
    sky_since_s: float | None = None
    """When the GNSS signal came on, while it is on."""
    last_sky_s: tuple[float, float] | None = None
    """Start and end of the last spell of GNSS signal that gave this run a fix."""
    had_sky: bool = False
    """Whether it has ever been active under a GNSS signal."""
    coded: str | None = None
    """The Hex ID that the operator has had it coded with."""

    @property
    def active(self) -> bool:
        return self.run is not None and not self.run.self_test

    @property
    def working_run(self) -> Run | None:
        return None if self.numb or self.damaged else self.run

    def output(self, channel: int) -> Channel:
        return self.outputs[channel - 1]

    def with_output(self, channel: int, output: Channel) -> "State":
        return self._replace(outputs=(*self.outputs[: channel - 1], output, *self.outputs[channel:]))

    def can_draw(self, current_a: float) -> bool:
        """A supply at its current limit lets the voltage collapse."""
        return self.source != "supply" or current_a <= self.output(BEACON_OUTPUT).limit_a

    def to_json(self) -> dict[str, Any]:
        fields = {name: list(value) if isinstance(value, tuple) else value for name, value in self._asdict().items()}
        return fields | {"outputs": [list(output) for output in self.outputs]}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "State":
        if set(fields) | {"had_sky", "coded"} != set(cls._fields):
            raise ValueError("the saved state of the simulated world is not of this version's form")
        return cls(**fields)._replace(
            outputs=tuple(Channel(*output) for output in fields["outputs"]),
            turntable=Move(*fields["turntable"]),
            mast=Move(*fields["mast"]),
            faults_past=tuple(fields["faults_past"]),
            run=fields["run"] and Run(*fields["run"]),
            last_sky_s=fields["last_sky_s"] and tuple(fields["last_sky_s"]),
        )
