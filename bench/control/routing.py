"""The RF switch, which lends the analyzer and the oscilloscope to one unit at a time."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from bench.control.listening import HOMER_S, KEEN_RBW_HZ, Band, Heard, Listener
from bench.control.oscilloscope import OscilloscopeControl
from bench.errors import BenchError
from instruments.roles import RfSwitch

if TYPE_CHECKING:
    from bench.control.station import Station
    from bench.control.unit import Unit

R = TypeVar("R")

HEARD_WITHIN_DB = 30.0
"""Under a carrier's declared power. What is stronger has come through a closed contact, and is no leakage."""


class Routing:
    """Connects a unit's port before each use of the analyzer or the oscilloscope. Without a switch it does nothing.

    A switch reports only what its controller was told. So whenever it leaves a live homer, it first rests on no port,
    and that homer must then be gone.
    """

    def __init__(self, station: "Station") -> None:
        self._station = station
        self._connected: Unit | None = None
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
            self._select(unit.port)
        self._connected = unit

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
        homers = former.setup.carriers("homing")
        if not (former.beacon.active and homers and "analyzer" in self._station.connections.links):
            return
        self._select(None)
        heard = self._listen(former, Band("homing", homers[0].frequency_hz, HOMER_S))
        if heard.fault:
            raise BenchError(f"{heard.fault}.")
        if heard.is_above(former.analyzer.expected_dbm(homers[0]) - HEARD_WITHIN_DB):
            self._fault = f"the RF switch is stuck: a homer is heard with no port selected, after port {former.port}."
            raise BenchError(self._fault)

    def _listen(self, unit: "Unit", band: Band) -> Heard:
        """Listen with the switch as it stands."""
        connections, clock = self._station.connections, self._station.clock
        listener = Listener(connections, OscilloscopeControl(connections, None, clock, clock.sleep))
        return listener.listen(band, KEEN_RBW_HZ, unit.analyzer.usual_reference_dbm(), by_detector=False)

    def _select(self, port: int | None) -> None:
        self._use(lambda switch: switch.select(port))

    def _use(self, action: Callable[[RfSwitch], R]) -> R:
        """Work the switch. One whose link has not come back is not waited for again."""
        try:
            return self._station.connections.switch.use(action)
        except BenchError as error:
            self._fault = str(error)
            raise
