"""Powering, wiring and switching the beacon: by supply and relay where the bench has them, else by the operator."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from bench.control.activation import Activation
from bench.control.silence import SilenceCheck
from bench.control.state import Load, Power, Route
from bench.errors import BenchError, NoAnswerError, NotTestedError, RunStopped, VoidError
from bench.setup.bench_file import SupplyChannels
from bench.setup.loading import Setup
from bench.signals.findings import Estimate
from instruments.roles import OutputState, Supply

if TYPE_CHECKING:
    from bench.control.unit import Unit

OVER_VOLTAGE = 1.1
"""The supply's own protection trips this far above the highest voltage asked of it."""
AUXILIARY_LIMIT_A = 0.5
RELAY_SIGMA_S = 0.02
OPERATOR_SIGMA_S = 0.5
SELF_TEST_WITHIN_S = 30.0
STILL_ON = "The beacon is on its own battery and may still be transmitting: switch it off by hand."
_SETTLING_S = 1.0
"""For a supply's output and its meter after a change, and for a beacon's inrush."""
_SETTLING_TRIES = 3
_IDLE_SHARE, _IDLE_A = 0.5, 0.01
"""A beacon that is switched off draws less than this share of its declared current or, with none declared, this."""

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

    def __init__(self, unit: "Unit", silence: SilenceCheck) -> None:
        self._unit = unit
        self._setup = unit.setup
        self._connections = unit.connections
        self._operator = unit.operator
        self._clock = unit.station.clock
        self._recorder = unit.recorder
        self._commit = unit.station.checkpoint
        self._supply = unit.setup.bench.instruments.supply
        self._channels = self._supply.channels if self._supply else SupplyChannels()
        self._switching_s = self._clock.now_s()
        self._self_test_within_s = SELF_TEST_WITHIN_S
        self._protected = False
        """Whether the supply is known to have its voltages and trips."""
        self.state = unit.state.beacon
        self.silence = silence
        self.activation = Activation()

    @property
    def active(self) -> bool:
        return self.state.activated_s is not None

    @property
    def may_be_on(self) -> bool:
        """Whether an output was last read back as on, or the beacon has not been shown to be silent since it was."""
        return bool(self.state.outputs) or self.state.may_be_active or self.left_on

    @property
    def is_on_its_port(self) -> bool:
        """Whether it has power, and is cabled straight to its attenuator."""
        state = self.state
        return state.route == "conducted" and state.load == "matched" and state.power != "none"

    @property
    def can_witness(self) -> bool:
        """Whether it should be heard on its port if the switch works, now or after an activation that needs nobody."""
        can_be_on = self.active or (self._channels.relay is not None and self.state.wiring_confirmed)
        return self.is_on_its_port and can_be_on and not self.state.erratic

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
        if self.state.switch_in_doubt:
            self._switch_off()
        by_hand = self._channels.relay is None and not self.state.switch_on
        self._expect_transmission()
        self.state.erratic = False
        self._feed(on=True)
        if by_hand:
            self.state.switch_on = True  # Assumed from here on, so that an interrupted prompt ends in a warning.
            try:
                self._ask_to_switch("on", "Activate the beacon, and press Enter at the same moment.")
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
        self._read_voltage_back()

    def deactivate(self) -> None:
        """Switch the beacon off. One that keeps its battery is then listened for, and the run ends if it is heard."""
        if self.state.outputs:
            self.verify_supply()
        was_active = self.active
        self._output(self._channels.relay, on=False)
        self._feed(on=False)
        if not self.on_supply:
            self._switch_off()
        self._note_switched_off()
        self._commit()
        if was_active and not self.on_supply:
            self.silence.require()

    def start_self_test(self) -> None:
        self.deactivate()
        self._switch_off()
        self._require_confirmed_wiring()
        self._feed(on=True)
        self._read_voltage_back()
        self._require_relay_open()
        self._ask(
            "self-test", None, f"Press Enter, then start the beacon's self-test within {self._self_test_within_s:g} s."
        )

    @contextmanager
    def handled(self) -> Iterator[None]:
        """Around a question that has a person handle the beacon, its cables or its antenna.

        Every beacon of the station is first switched off and shown to be silent. This one's wiring then counts as
        unknown until the person has answered or declined, so that a run which stops meanwhile cannot go on with it.
        """
        if self._operator.present:
            station = self._unit.station
            station.safety.require_all_silent()
            if station.hours.before_prompt():
                station.safety.require_all_silent()
            station.routing.doubt_ports()
        confirmed_before = self.state.wiring_confirmed
        self.state.wiring_confirmed = False
        self._commit()
        try:
            yield
        except NotTestedError as error:
            self.state.wiring_confirmed = confirmed_before and not isinstance(error, NoAnswerError)
            raise
        self.state.wiring_confirmed = confirmed_before

    def have_handled(self, action: str, value: str | float | None, instruction: str) -> None:
        """Have the operator do something to the beacon or its wiring, once it is shown to be silent."""
        with self.handled():
            self._ask(action, value, instruction)

    def confirm_wiring(self) -> None:
        """Note that a person has vouched for the wiring as the state has it."""
        self.state.wiring_confirmed = True

    def hold_outside(self, temperature_c: float) -> None:
        """Have the beacon taken out of the chamber and kept at a temperature."""
        instruction = f"Take the beacon out of the chamber, still wired, and keep it at {temperature_c:g} °C."
        self.have_handled("hold", temperature_c, instruction)
        self.state.held_outside = True

    def put_back(self, instruction: str) -> None:
        """Have the beacon put back into the chamber."""
        self.have_handled("hold", None, instruction)
        self.state.held_outside = False

    def note_drop_out(self) -> None:
        """Note that the active beacon has been silent, so that it is listened to for longer once it is off."""
        self.state.erratic = True

    def note_battery_spent(self) -> None:
        """Note that a test is running the battery down, so that the next procedure gets a fresh one."""
        self.state.battery_spent = True

    def note_no_gnss_signal(self) -> None:
        """Note that a fix was awaited in vain, with no means to switch a signal on."""
        self.state.lacks_gnss_signal = True

    def doubt_protection(self) -> None:
        """Note that the supply may have rebooted, so that its trips are set again before it is next switched on."""
        self._protected = False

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
            self.state.voltage_v, self.state.measured_v = voltage_v, None
            self.protect()
            self._read_voltage_back()
            self._commit()

    def power_from(self, power: Power) -> None:
        if power != self.state.power:
            self.deactivate()
            self._switch_off()
            if power == "battery" and self._operator.present:
                self._prove_relay()
            self.have_handled("power", power, _POWER[power])
            self.state.power = power
            self._note_battery_connected()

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
            self.have_handled("fresh-battery", None, "Fit a fresh battery.")
            self.state.battery_fresh, self.state.battery_spent, self.state.battery_used_s = True, False, 0.0
            self._note_battery_connected()

    def connect(self, route: Route) -> None:
        if route == "radiated" and self._setup.radiated is None:
            raise NotTestedError("the bench has no radiated path.")
        if route == "radiated" and self._setup.bench.shielding != "shielded-room":
            raise NotTestedError("a radiated test needs a shielded room, and the bench declares a closed coaxial path.")
        if route != self.state.route:
            into_fixture = route == "conducted" and self._setup.sealed
            self.have_handled("connect", route, _INTO_FIXTURE if into_fixture else _ROUTE[route])
            self.state.route = route
            self._commit()

    def fit_load(self, load: Load) -> None:
        if load != "matched" and self._setup.sealed:
            raise NotTestedError("a sealed beacon has no antenna port to load.")
        if load != self.state.load:
            self.have_handled("load", load, _LOAD[load])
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
        self._protected = True

    def verify_supply(self, *, feed_only: bool = False) -> None:
        """Check that the supply's outputs are as they were set, and that the beacon has its voltage.

        A trip or a reboot leaves an output off until it is switched on again, so a later look misses neither.
        With `feed_only`, only the output that feeds the beacon is read, if it is on.
        """
        feed = self._channels.beacon
        for channel in self.own_channels():
            expected = channel in self.state.outputs
            if feed_only and not (channel == feed and expected):
                continue
            state = self._connections.supply.use(partial(_read, channel))
            if state.tripped and expected:
                self._recorder.event("supply", f"The protection of output {channel} tripped.")
                raise BenchError(f"the supply's protection tripped on output {channel}; check limit_a and the wiring.")
            if state.on != expected:
                self._recorder.event("supply", f"Output {channel} was found {'on' if state.on else 'off'}.")
                raise VoidError("the supply did not keep its outputs, so the beacon's operation was not continuous.")
            if channel == feed and expected:
                self._verify_voltage(channel, state.measured_v)

    def own_channels(self) -> list[int]:
        """The supply's channels that can be switched off without disturbing another unit."""
        lent = {channel for other in self._on_same_supply() for channel in other.beacon.state.outputs}
        return [channel for channel in self._channels.in_use() if channel not in lent]

    def _on_same_supply(self) -> list["Unit"]:
        return [other for other in self._unit.others if other.supply_key == self._unit.supply_key]

    def switch_output_alone(self, channel: int, *, on: bool) -> None:
        """Switch one output and no other, to show what the relay does by itself."""
        self._output(channel, on=on)

    def released(self) -> None:
        """Note that the supply's outputs have all been read back as off."""
        self.state.outputs.clear()
        self.state.gnss_on_s = self.state.gnss_on_s if self._channels.gnss is None else None
        self._protected = False  # The supply may have rebooted unseen meanwhile.
        if not self.left_on:
            self._note_switched_off()

    @property
    def left_on(self) -> bool:
        """Whether the beacon runs on its battery with its own switch on, which only a person can end."""
        return self.state.switch_on and not self.on_supply

    def _note_switched_off(self) -> None:
        if self.active and not self.on_supply:
            self.state.battery_used_s += self.age_s()
        self.state.activated_s = None
        self.activation = Activation()

    def _note_battery_connected(self) -> None:
        """A beacon whose relay has stuck starts as soon as it has a battery, so it is listened for."""
        starts_if_stuck = self.state.power == "battery" and self._channels.relay is not None
        self.state.may_be_active |= starts_if_stuck
        self._commit()
        if starts_if_stuck:
            self.silence.require()

    def _require_confirmed_wiring(self) -> None:
        if not self.state.wiring_confirmed:
            raise RunStopped("nobody has confirmed the beacon's wiring")

    def _expect_transmission(self) -> None:
        """Commit that the beacon may be transmitting, before anything is switched that could start it."""
        self._require_confirmed_wiring()
        if not self.state.may_be_active:
            self.state.may_be_active = True
            self._commit()

    def _read_voltage_back(self) -> None:
        self.verify_supply(feed_only=True)

    def _verify_voltage(self, channel: int, measured_v: float) -> None:
        """Keep the voltage that was read back. One that is off is read again first, since it may be settling."""
        set_v = self.state.voltage_v
        tolerance_v = self._setup.limits.number("supply.tolerance") * set_v
        for _ in range(_SETTLING_TRIES - 1):
            if abs(measured_v - set_v) > tolerance_v:
                self._clock.sleep(_SETTLING_S)
                measured_v = self._connections.supply.use(partial(_read, channel)).measured_v
        self.state.measured_v = round(measured_v, 2)
        if abs(measured_v - set_v) > tolerance_v:
            found = f"{channel} reads {measured_v:.2f} V where {set_v:g} V was set"
            self._recorder.event("supply", f"Output {found}.")
            raise BenchError(f"the supply's output {found}; check its knobs, its sense leads and its calibration.")

    def _prove_relay(self) -> None:
        """Show that the relay is open while the supply can still cut the beacon's power."""
        if self.on_supply and self._channels.relay is not None:
            self._require_confirmed_wiring()
            self._feed(on=True)
            self._require_relay_open()
            self._feed(on=False)

    def _require_relay_open(self) -> None:
        """Raise `BenchError` if the beacon runs on the supply with the relay off."""
        if not self.on_supply or self._channels.relay is None:
            return
        declared = self._setup.beacon.battery
        most_a = _IDLE_SHARE * declared.operating_a if declared else _IDLE_A
        for _ in range(_SETTLING_TRIES):
            self._clock.sleep(_SETTLING_S)
            if (current_a := self.current_a()) < most_a:
                return
        self.state.may_be_active = True
        raise BenchError(
            f"the beacon draws {1000 * current_a:.0f} mA with the relay off; the relay is stuck closed, or the "
            "beacon's own switch is on."
        )

    def _switch_off(self) -> None:
        if self.state.switch_on:
            self._ask_to_switch("off", "Switch the beacon off.")
            self.state.switch_on = False

    def _ask_to_switch(self, position: str, instruction: str) -> None:
        """Have the beacon's own switch moved. A run that stops before the answer cannot know whether it was."""
        self.state.switch_in_doubt |= self._operator.present
        self._ask("switch", position, instruction)
        self.state.switch_in_doubt = False

    def _feed(self, *, on: bool) -> None:
        self._output(self._channels.beacon, on=on and self.on_supply)

    def _output(self, channel: int | None, *, on: bool) -> None:
        if channel is None or on == (channel in self.state.outputs):
            return

        def switch(supply: Supply) -> None:
            if on and not self._protected:
                self.protect()
            self._switching_s = self._clock.now_s()
            supply.switch(channel, on)

        self._connections.supply.use(switch)
        self.state.outputs ^= {channel}

    def _ask(self, action: str, value: str | float | None, instruction: str) -> None:
        self._operator.do(action, value, instruction)
        self._recorder.event("operator", instruction)


def _read(channel: int, supply: Supply) -> OutputState:
    return supply.read(channel)
