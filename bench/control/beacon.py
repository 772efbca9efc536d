"""Powering, wiring and switching the beacon: by supply and relay where the bench has them, else by the operator."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from bench.clock import Clock
from bench.control.connections import Connections
from bench.control.operator import Operator
from bench.control.state import BeaconState, Load, Power, Route
from bench.errors import BenchError, NotTestedError, VoidError
from bench.results.recorder import Recorder
from bench.setup.bench_file import SupplyChannels
from bench.setup.loading import Setup
from bench.signals.findings import Estimate
from instruments.roles import OutputState, Supply

OVER_VOLTAGE = 1.1
"""The supply's own protection trips this far above the highest voltage asked of it."""
AUXILIARY_LIMIT_A = 0.5
RELAY_SIGMA_S = 0.02
OPERATOR_SIGMA_S = 0.5
SELF_TEST_WITHIN_S = 30.0

_POWER = {
    "supply": "Take the battery out of circuit and connect the beacon to the supply.",
    "battery": "Disconnect the supply's leads from the beacon and connect its own battery.",
    "none": "Disconnect the beacon's battery.",
}
_ROUTE = {
    "conducted": "Connect the beacon's antenna port to the attenuator, with the beacon in the climate chamber.",
    "radiated": "Inside the shielded room, fit the beacon's antenna, stand it on the turntable, and connect the "
    "receive antenna to the analyzer.",
}
_INTO_FIXTURE = "Put the beacon into its fixture, exactly as before, with the fixture in the climate chamber."
_LOAD = {
    "matched": "Connect the beacon's antenna port straight to the attenuator again.",
    "open": "Leave the end of the beacon's screened cable open.",
    "short": "Put a short circuit on the end of the beacon's screened cable.",
    "mismatch": "Connect the beacon through the 3:1 mismatch (about 17 Ω) to the attenuator.",
}


class OutputSetting(NamedTuple):
    """What one of the supply's outputs is set to."""

    voltage_v: float
    limit_a: float
    protect_v: float


def output_settings(setup: Setup, beacon_v: float) -> dict[int, OutputSetting]:
    """The setting of each channel in use, with the beacon at this voltage."""
    if (entry := setup.bench.instruments.supply) is None:
        return {}
    auxiliary = OutputSetting(entry.auxiliary_v, AUXILIARY_LIMIT_A, round(OVER_VOLTAGE * entry.auxiliary_v, 2))
    settings, declared = dict.fromkeys(entry.channels.in_use(), auxiliary), setup.beacon.supply
    if entry.channels.beacon is not None and declared is None:
        del settings[entry.channels.beacon]
    elif entry.channels.beacon is not None and declared:
        protect_v = round(OVER_VOLTAGE * declared.high_v, 2)
        settings[entry.channels.beacon] = OutputSetting(beacon_v, declared.limit_a, protect_v)
    return settings


def protect_supply(supply: Supply, setup: Setup, beacon_v: float) -> None:
    """Set the voltage and the trips of each channel in use. Nothing is switched."""
    for channel, setting in output_settings(setup, beacon_v).items():
        supply.configure(channel, *setting)


class BeaconControl:
    """Brings the beacon's power, wiring and switch to what a procedure asks for, and keeps the state of each."""

    def __init__(
        self,
        setup: Setup,
        connections: Connections,
        operator: Operator,
        clock: Clock,
        recorder: Recorder,
        state: BeaconState,
        commit: Callable[[], None],
    ) -> None:
        self._setup = setup
        self._connections = connections
        self._operator = operator
        self._clock = clock
        self._recorder = recorder
        self._commit = commit
        self._supply = setup.bench.instruments.supply
        self._channels = self._supply.channels if self._supply else SupplyChannels()
        self._switching_s = clock.now_s()
        self._self_test_within_s = SELF_TEST_WITHIN_S
        self.state = state
        self.protected = False
        """Whether the supply is known to have its voltages and trips. One whose link was lost may have rebooted."""

    @property
    def active(self) -> bool:
        return self.state.activated_s is not None

    @property
    def on_supply(self) -> bool:
        return self.state.power == "supply"

    def activated(self) -> Estimate:
        """When the beacon was activated, on the bench's clock."""
        if self.state.activated_s is None:
            raise BenchError("the procedure measured a beacon that it had not activated.")
        return Estimate(self.state.activated_s, self.state.activation_sigma_s)

    def age_s(self) -> float:
        return self._clock.now_s() - self.activated().value

    def activate(self) -> None:
        if self.active:
            return
        by_hand = self._channels.relay is None and not self.state.switch_on
        self._feed(on=True)
        if by_hand:
            self.state.switch_on = True  # Assumed from here on, so that an interrupted prompt ends in a warning.
            try:
                self._ask("switch", "on", "Activate the beacon, and press Enter at the same moment.")
            except NotTestedError:
                self.state.switch_on = False
                raise
        self._output(self._channels.relay, on=True)
        # A slow supply switches somewhere between being asked and having been read back.
        took_s = 0.0 if by_hand else self._clock.now_s() - self._switching_s
        self.state.activated_s = self._clock.now_s() - took_s / 2
        self.state.activation_sigma_s = OPERATOR_SIGMA_S if by_hand else math.hypot(RELAY_SIGMA_S, took_s / 12**0.5)
        self.state.battery_fresh &= self.on_supply
        self._commit()

    def deactivate(self) -> None:
        if self.state.outputs:
            self.verify_supply()
        self._output(self._channels.relay, on=False)
        self._feed(on=False)
        if not self.on_supply:
            self._switch_off()
            self.state.battery_used_s += self.age_s() if self.active else 0.0
        self.state.activated_s = None
        self._commit()

    def start_self_test(self) -> None:
        self.deactivate()
        self._switch_off()
        self._feed(on=True)
        self._ask(
            "self-test", None, f"Press Enter, then start the beacon's self-test within {self._self_test_within_s:g} s."
        )

    @contextmanager
    def self_tests_within(self, within_s: float) -> Iterator[None]:
        """Meanwhile the operator is given this long to start each self-test."""
        self._self_test_within_s = within_s
        try:
            yield
        finally:
            self._self_test_within_s = SELF_TEST_WITHIN_S

    def set_voltage(self, voltage_v: float) -> None:
        if voltage_v != self.state.voltage_v:
            self.state.voltage_v = voltage_v
            self.protect()
            self._commit()

    def power_from(self, power: Power) -> None:
        if power != self.state.power:
            self.deactivate()
            self._switch_off()
            self._ask("power", power, _POWER[power])
            self.state.power = power
            self._commit()

    def remove_power(self, meanwhile: Callable[[], None]) -> None:
        """Leave the beacon with no power at all for a time. On the supply, switching it off does that."""
        usual = self.state.power
        self.deactivate()
        self.power_from("supply" if self.on_supply else "none")
        meanwhile()
        self.power_from(usual)

    def fit_fresh_battery(self) -> None:
        self.power_from("battery")
        if not self.state.battery_fresh:
            self._ask("fresh-battery", None, "Fit a fresh battery.")
            self.state.battery_fresh, self.state.battery_spent, self.state.battery_used_s = True, False, 0.0

    def connect(self, route: Route) -> None:
        if route == "radiated" and self._setup.radiated is None:
            raise NotTestedError("the bench has no radiated path.")
        if route == "radiated" and self._setup.bench.shielding != "shielded-room":
            raise NotTestedError("a radiated test needs a shielded room, and the bench declares a closed coaxial path.")
        if route != self.state.route:
            self.deactivate()
            self._ask("connect", route, _INTO_FIXTURE if route == "conducted" and self._setup.sealed else _ROUTE[route])
            self.state.route = route
            self._commit()

    def fit_load(self, load: Load) -> None:
        if load != "matched" and self._setup.sealed:
            raise NotTestedError("a sealed beacon has no antenna port to load.")
        if load != self.state.load:
            self.deactivate()  # An open connector on a live beacon would radiate.
            self._ask("load", load, _LOAD[load])
            self.state.load = load
            self._commit()

    def gnss(self, *, on: bool) -> None:
        if on == (self.state.gnss_on_s is not None):
            return
        if self._channels.gnss is not None:
            self._output(self._channels.gnss, on=on)
        elif on:
            self._ask("gnss", "on", "Give the beacon its GNSS signal, and press Enter as the track starts.")
        else:
            self._ask("gnss", "off", "Take the GNSS signal away from the beacon.")
        self.state.gnss_on_s = self._clock.now_s() if on else None
        self._commit()

    def current_a(self) -> float:
        channel = self._channels.beacon
        if channel is None or not self.on_supply:
            raise NotTestedError("the beacon is not on the supply.")
        return self._connections.supply.use(lambda supply: supply.current_a(channel))

    def protect(self) -> None:
        """Set the supply's voltages and trips, which then hold with no computer."""
        if self._supply is None:
            return
        self._connections.supply.use(lambda supply: protect_supply(supply, self._setup, self.state.voltage_v))
        self.protected = True

    def verify_supply(self) -> None:
        """Check that the supply's outputs are as they were set. If not, the beacon's operation was broken.

        A trip or a reboot leaves an output off until it is switched on again, so a later look misses neither.
        """
        for channel in self._channels.in_use():
            state = self._connections.supply.use(partial(_read, channel))
            expected = channel in self.state.outputs
            if state.tripped and expected:
                self._recorder.event("supply", f"The protection of output {channel} tripped.")
                raise BenchError(f"the supply's protection tripped on output {channel}; check limit_a and the wiring.")
            if state.on != expected:
                self._recorder.event("supply", f"Output {channel} was found {'on' if state.on else 'off'}.")
                raise VoidError("the supply did not keep its outputs, so the beacon's operation was not continuous.")

    def released(self) -> list[str]:
        """Note that the supply's outputs are off, and return what a person must still do."""
        self.state.outputs.clear()
        self.state.gnss_on_s = self.state.gnss_on_s if self._channels.gnss is None else None
        if self.state.switch_on and not self.on_supply:
            return ["The beacon is on its own battery and may still be transmitting: switch it off by hand."]
        self.state.activated_s = None
        return []

    def _switch_off(self) -> None:
        if self.state.switch_on:
            self._ask("switch", "off", "Switch the beacon off.")
            self.state.switch_on = False

    def _feed(self, *, on: bool) -> None:
        self._output(self._channels.beacon, on=on and self.on_supply)

    def _output(self, channel: int | None, *, on: bool) -> None:
        if channel is None or on == (channel in self.state.outputs):
            return

        def switch(supply: Supply) -> None:
            if on and not self.protected:
                self.protect()
            self._switching_s = self._clock.now_s()
            supply.switch(channel, on)

        self._connections.supply.use(switch)
        self.state.outputs ^= {channel}

    def _ask(self, action: str, value: str | None, instruction: str) -> None:
        self._operator.do(action, value, instruction)
        self._recorder.event("operator", instruction)


def _read(channel: int, supply: Supply) -> OutputState:
    return supply.read(channel)
