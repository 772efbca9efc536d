"""A unit: one beacon on the station, with its declaration, channels, path, limits and record."""

from dataclasses import replace

from bench.control.analyzer import AnalyzerControl
from bench.control.beacon import BeaconControl
from bench.control.connections import supply_key
from bench.control.gaps import Gaps
from bench.control.journal import Journal
from bench.control.listening import Listener
from bench.control.operator import Operator
from bench.control.oscilloscope import OscilloscopeControl
from bench.control.silence import SilenceCheck
from bench.control.state import UnitState
from bench.control.station import Station
from bench.results.entry import Entry
from bench.results.recorder import Recorder
from bench.setup.loading import Setup
from limits.model import SET_VOLTAGE, Scalar
from reports.model import Reading


class Unit:
    """One beacon, and the station's instruments as that beacon reaches them. Making one adds it to the station."""

    def __init__(
        self, station: Station, setup: Setup, operator: Operator, recorder: Recorder, state: UnitState
    ) -> None:
        clock = station.clock
        self.station = station
        self.setup = setup
        self.operator = operator
        self.recorder = recorder
        self.state = state
        self.supply_key = supply_key(setup)
        self.port = setup.position.port if setup.position else None
        self.connections = station.connections.as_reached(
            setup.bench, self.supply_key, before_rf=lambda: station.routing.connect(self)
        )
        self.gaps = Gaps(clock, recorder, state.gaps, station.note_stalls)
        self.journal = Journal(state, station.checkpoint)
        self.analyzer = AnalyzerControl(
            self.connections, clock, recorder, setup.carriers(), self.correction_db, station.wait, self.gaps.note
        )
        scope = setup.bench.instruments.oscilloscope
        self.oscilloscope = OscilloscopeControl(self.connections, scope, clock, station.wait)
        self.listener = Listener(self.connections, self.oscilloscope, station.checkpoint_if_possible)
        self.beacon = BeaconControl(self, SilenceCheck(self))
        self._fault: Exception | None = None
        self.use_coupling(state.coupling_db)
        station.units.append(self)

    @property
    def name(self) -> str:
        return self.setup.beacon.serial

    @property
    def others(self) -> list["Unit"]:
        """The other units of its batch."""
        return [unit for unit in self.station.units if unit is not self]

    def named(self, text: str) -> str:
        """A message about this unit, which in a batch says which one is meant."""
        return f"{self.name}: {text}" if self.others else text

    def record(self, entry: Entry) -> Reading:
        """Judge and store an entry. Every reading of a run comes this way, and no instrument is touched."""
        doubt = entry.doubt_if_outside or self.station.chamber.doubt
        return self.recorder.add(replace(entry, doubt_if_outside=doubt))

    def conditions(self) -> dict[str, Scalar]:
        """Temperature and power as they were last read, which go with every reading."""
        beacon, chamber = self.state.beacon, self.station.chamber
        found: dict[str, Scalar] = {}
        if chamber.measured_c is not None and beacon.route == "conducted":
            found["temperature_c"] = chamber.measured_c
            found["setpoint_c"] = round(chamber.state.commanded_c, 1)
        if not self.beacon.on_supply:
            found["power"] = "battery"
        elif beacon.measured_v is not None:
            found |= {"supply_v": beacon.measured_v, SET_VOLTAGE: beacon.voltage_v}
        if beacon.route == "radiated":
            found["path"] = "radiated"
        elif self.setup.sealed:
            found["path"] = "fixture"
        return found

    def correction_db(self, frequency_hz: float) -> float:
        """The loss from the beacon to the analyzer's input, by the path now connected."""
        if self.setup.radiated and self.state.beacon.route == "radiated":
            return self.setup.radiated.correction_db(frequency_hz)
        if coupling_db := self.state.coupling_db:
            return coupling_db[min(coupling_db, key=lambda carrier_hz: abs(carrier_hz - frequency_hz))]
        return self.setup.path.correction_db(frequency_hz)

    def use_coupling(self, coupling_db: dict[float, float]) -> None:
        """Scale the levels through the fixture by these losses, or by its rough loss if there are none."""
        self.state.coupling_db = coupling_db
        if self.recorder.fixture:
            carriers = self.setup.carriers() if coupling_db else ()
            self.recorder.fixture.declared_dbm = {carrier.signal: carrier.power_dbm for carrier in carriers}

    def keep_fault(self, error: Exception) -> None:
        """Keep a fault that was found while it was not this unit's turn."""
        self._fault = self._fault or error

    def take_fault(self) -> Exception | None:
        """The fault that was kept, if any."""
        fault, self._fault = self._fault, None
        return fault
