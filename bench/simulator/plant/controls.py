"""The chamber, supply outputs and motors as the emulators work them."""

from collections.abc import Callable

from bench.simulator.plant.state import BEACON_OUTPUT, GNSS_OUTPUT, RELAY_OUTPUT, Channel, Move, State
from bench.simulator.plant.timeline import Timeline

_STEADY_LOADS_A = {GNSS_OUTPUT: 0.15, RELAY_OUTPUT: 0.03}


class Chamber:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline

    @property
    def setpoint_c(self) -> float:
        return self._timeline.state.setpoint_c

    @property
    def running(self) -> bool:
        return self._timeline.state.running

    @property
    def limits_c(self) -> tuple[float, float]:
        state = self._timeline.state
        return state.low_c, state.high_c

    def air_c(self) -> float:
        now_s = self._timeline.clock.now_s()
        return self._timeline.epoch(now_s).air.at(now_s)

    def beacon_c(self) -> float:
        """What a probe on the beacon's case meets."""
        now_s = self._timeline.clock.now_s()
        return self._timeline.epoch(now_s).beacon.at(now_s)

    def alarm(self) -> bool:
        return self._timeline.state.alarm

    def set_setpoint(self, setpoint_c: float) -> None:
        self._timeline.change(setpoint_c=setpoint_c)

    def set_running(self, running: bool) -> None:
        """Starting acknowledges an alarm, which returns at once if the air is still outside the limits."""
        self._timeline.change(running=running, alarm=self.alarm() and not running)

    def set_limits(self, low_c: float, high_c: float) -> None:
        self._timeline.change(low_c=low_c, high_c=high_c)


class SupplyOutput:
    def __init__(self, timeline: Timeline, channel: int, beacon_current_a: Callable[[], float]) -> None:
        self._timeline = timeline
        self._channel = channel
        self._beacon_current_a = beacon_current_a

    @property
    def _settings(self) -> Channel:
        return self._timeline.state.output(self._channel)

    @property
    def on(self) -> bool:
        return self._settings.on

    @property
    def set_v(self) -> float:
        return self._settings.set_v

    @property
    def limit_a(self) -> float:
        return self._settings.limit_a

    @property
    def protect_v(self) -> float:
        return self._settings.protect_v

    @property
    def trips_on_current(self) -> bool:
        return self._settings.trips_on_current

    def change(
        self,
        *,
        on: bool | None = None,
        set_v: float | None = None,
        limit_a: float | None = None,
        protect_v: float | None = None,
        trips_on_current: bool | None = None,
    ) -> None:
        """A tripped output stays off until the trip is cleared and it is switched on again."""
        old = self._settings
        self._set(
            old._replace(
                on=old.on if on is None or old.trip else on,
                set_v=old.set_v if set_v is None else set_v,
                limit_a=old.limit_a if limit_a is None else limit_a,
                protect_v=old.protect_v if protect_v is None else protect_v,
                trips_on_current=old.trips_on_current if trips_on_current is None else trips_on_current,
            )
        )

    def trip(self) -> str | None:
        return self._settings.trip

    def clear_trip(self) -> None:
        self._set(self._settings._replace(trip=None))

    def measured_v(self) -> float:
        if not self.on:
            return 0.0
        demand_a = self._demand_a()
        return self.set_v * self.limit_a / demand_a if demand_a > self.limit_a else self.set_v

    def measured_a(self) -> float:
        return min(self._demand_a(), self.limit_a) if self.on else 0.0

    def _demand_a(self) -> float:
        if self._channel != BEACON_OUTPUT:
            return _STEADY_LOADS_A[self._channel] if self.set_v > 0 else 0.0
        return self._beacon_current_a() if self._timeline.state.source == "supply" else 0.0

    def _set(self, settings: Channel) -> None:
        self._timeline.apply(lambda state: state.with_output(self._channel, settings))


class Motor:
    def __init__(self, timeline: Timeline, name: str, limits: tuple[float, float]) -> None:
        self._timeline = timeline
        self._name = name
        self.limits = limits

    def position(self) -> float:
        return self._move(self._timeline.state).at(self._timeline.clock.now_s())

    def moving(self) -> bool:
        return self.position() != self._move(self._timeline.state).target

    def seek(self, target: float) -> None:
        """It stops at its limit switches."""
        low, high = self.limits
        now_s, old = self._timeline.clock.now_s(), self._move(self._timeline.state)
        new = Move(old.at(now_s), min(max(target, low), high), now_s, old.speed_per_s)
        self._timeline.change(**{self._name: new})

    def stop(self) -> None:
        self.seek(self.position())

    def _move(self, state: State) -> Move:
        return state.mast if self._name == "mast" else state.turntable
