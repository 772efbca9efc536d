"""The RF switch, which lends the analyzer and the oscilloscope to one unit at a time."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from bench.control.listening import HOMER_S, KEEN_RBW_HZ, Band, Heard, Listener
from bench.control.oscilloscope import OscilloscopeControl
from bench.errors import BenchError
from instruments.roles import RfSwitch

if TYPE_CHECKING:
    from bench.control.station import Station
    from bench.control.unit import Unit

R = TypeVar("R")


class Routing:
    """Connects a unit's port before each use of the analyzer or the oscilloscope. Without a switch it does nothing.

    A switch reports only what its controller was told. So while another unit is live, it rests on no port before it
    goes to the next, and no homer may be heard then.
    """

    def __init__(self, station: "Station") -> None:
        self._station = station
        self._connected: Unit | None = None
        self._moved_s = station.clock.now_s()
        self._is_proved = False
        """Whether `prove` has been made since the switch went to this unit."""
        self._fault = ""
        """Why the switch cannot be trusted any more."""

    @property
    def present(self) -> bool:
        return "switch" in self._station.connections.links

    def connect(self, unit: "Unit") -> None:
        """Give a unit the analyzer and the oscilloscope. On the turntable it has them by a cable of its own."""
        if not self.present or unit.beacon.state.route == "radiated":
            return
        if self._fault:
            raise BenchError(self._fault)
        if unit is self._connected:
            return
        with self._station.fault_of_all():
            if former := self._connected:
                self._leave(former)
            self._require_quiet_on_no_port(unit.others)
            self._select(unit.port)
        self._connected, self._is_proved = unit, False

    def prove(self, unit: "Unit") -> None:
        """Before a failure: check the switch again, since a homer that was off for a moment could not show it stuck."""
        self.verify()
        others_are_live = any(other.beacon.active for other in unit.others)
        if unit is self._connected and others_are_live and not self._is_proved:
            with self._station.fault_of_all():
                unit.analyzer.disarm()
                self._require_quiet_on_no_port(self._station.units)
                self._select(unit.port)
            self._is_proved = True

    def has_stood_since_heard(self, unit: "Unit") -> bool:
        """Whether a unit has been heard since the switch last moved, so that the switch cannot be what silences it."""
        return unit is self._connected and unit.analyzer.heard_s > self._moved_s

    def note_ports_proved(self) -> None:
        """Note that each unit has been heard on its own port alone."""
        self._station.state.ports_proved = True

    def doubt_ports(self) -> None:
        """Note that cables may have been changed, so that the proof is made again before units run side by side."""
        self._station.state.ports_proved = False

    def verify(self) -> None:
        """Raise `BenchError` if the switch is no longer on the port that was selected, as after a reboot."""
        if (unit := self._connected) is None:
            return
        found = self._use(lambda switch: switch.selected())
        if found != unit.port:
            self._connected = None
            where = "no port" if found is None else f"port {found}"
            raise BenchError(f"the RF switch was found on {where}, not on port {unit.port}; check its power.")

    def _leave(self, former: "Unit") -> None:
        self.verify()
        if former.beacon.state.route == "conducted":
            former.analyzer.disarm()
        former.beacon.activation.stop_tracking()
        self._connected = None

    def _require_quiet_on_no_port(self, units: Sequence["Unit"]) -> None:
        """Raise `BenchError` if the homer of any of these units is heard with no port selected."""
        live = (unit for unit in units if unit.beacon.active and "analyzer" in unit.connections.links)
        homers = {
            carrier.frequency_hz: (unit, carrier) for unit in live for carrier in unit.setup.carriers("homing")[:1]
        }
        if homers:
            self._select(None)
        for frequency_hz, (unit, carrier) in homers.items():
            heard = self._listen(unit, Band("homing", frequency_hz, HOMER_S))
            if heard.fault:
                raise BenchError(f"{heard.fault}.")
            if unit.analyzer.is_strong(carrier, heard.level_dbm):
                self._fault = "the RF switch is stuck: a homer is heard with no port selected."
                raise BenchError(self._fault)

    def _listen(self, unit: "Unit", band: Band) -> Heard:
        """Listen with the switch as it stands."""
        connections, clock = self._station.connections, self._station.clock
        listener = Listener(connections, OscilloscopeControl(connections, None, clock, clock.sleep))
        return listener.listen(band, KEEN_RBW_HZ, unit.analyzer.usual_reference_dbm(), by_detector=False)

    def _select(self, port: int | None) -> None:
        self._use(lambda switch: switch.select(port))
        self._moved_s = self._station.clock.now_s()

    def _use(self, action: Callable[[RfSwitch], R]) -> R:
        """Work the switch. One whose link has not come back is not waited for again."""
        try:
            return self._station.connections.switch.use(action)
        except BenchError as error:
            self._fault = str(error)
            raise
