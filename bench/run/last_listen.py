"""Listening for the beacon of a run whose process has gone, with no more than its record to go by."""

from contextlib import suppress
from typing import NamedTuple

from pydantic import ValidationError

from bench.clock import HOUR_S, RealClock, moment, seconds_between
from bench.control.connections import SAFE_PATIENCE_S, Connections
from bench.control.listening import HOMER_S, Band, Listener
from bench.control.operator import AbsentOperator
from bench.control.oscilloscope import OscilloscopeControl
from bench.control.silence import SILENT, bands_to_listen_on, why_not_silent
from bench.control.state import BenchState, Power
from bench.errors import BenchError
from bench.run.found_run import FoundRun
from bench.setup.beacon_file import BeaconFile
from bench.setup.bench_file import BenchFile
from bench.setup.loading import carriers_of
from instruments.errors import InstrumentError
from limits.errors import InputError

_REFERENCE_DBM = 10.0
"""The losses of the path are not known here. An overload would only mean that the beacon is heard."""
_LONGEST_UNATTENDED_S = 7 * 24 * HOUR_S
"""No battery lasts longer, so a beacon's intervals cannot have grown further."""


class Listening(NamedTuple):
    """How to listen for one beacon."""

    bands: list[Band]
    shown: str
    """What it shows if nothing is heard."""
    power: Power | None = None
    on_turntable: bool = False
    port: int | None = None
    """Of the RF switch, if the bench has one."""

    @property
    def duration_s(self) -> float:
        return sum(band.listen_s for band in self.bands)


UNKNOWN_BEACON = Listening(
    [Band("homing", 121.5e6, HOMER_S), Band("homing", 243e6, HOMER_S)],
    "No homer is heard on 121.5 or 243 MHz. If a beacon that has none is on its own battery, check it by hand.",
)


def listening_for(found: FoundRun, state: BenchState | None) -> Listening:
    """How to listen for the beacon that a run declared, in the state in which the run left it."""
    if found.run is None or state is None:
        return UNKNOWN_BEACON._replace(port=found.port)
    header, beacon = found.run.header, state.beacon.model_copy(update={"may_be_active": True})
    unattended_s = seconds_between(found.moment, moment()) if found.moment else _LONGEST_UNATTENDED_S
    now_s = found.run.progress.time_s + min(unattended_s, _LONGEST_UNATTENDED_S)
    try:
        carriers = carriers_of(BeaconFile.model_validate(header.setup.get("declaration")), header.limits)
        bands = bands_to_listen_on(carriers, header.limits, beacon, now_s)
    except (ValidationError, InputError):
        return UNKNOWN_BEACON._replace(port=found.port)
    return Listening(bands, SILENT, beacon.power, on_turntable=beacon.route == "radiated", port=found.port)


def listen(connections: Connections, file: BenchFile, listening: Listening) -> str:
    """Open the analyzer and the oscilloscope, and listen. Returns a warning unless the beacon is silent."""
    entries = file.instruments.by_role()
    for role in entries.keys() & {"analyzer", "oscilloscope"}:
        with suppress(InstrumentError):  # The other may still listen, and the warning says so if neither can.
            connections.open(role, entries[role], AbsentOperator(), 0.0)
    if "switch" in entries and not listening.on_turntable and (fault := _select(connections, file, listening.port)):
        return f"The beacon is not known to be silent, since the analyzer cannot be connected to it ({fault})."
    clock = RealClock()
    scope = file.instruments.oscilloscope if "oscilloscope" in connections.links else None
    listener = Listener(connections, OscilloscopeControl(connections, scope, clock, clock.sleep))
    return why_not_silent(listener, listening.bands, _REFERENCE_DBM, by_detector=not listening.on_turntable)


def _select(connections: Connections, file: BenchFile, port: int | None) -> str:
    """Connect the beacon's port of the RF switch. Returns why that could not be done."""
    if port is None or file.instruments.switch is None:
        return "its port of the RF switch is not known"
    try:
        connections.open("switch", file.instruments.switch, AbsentOperator(), 0.0)
        connections.switch.use(lambda switch: switch.select(port), SAFE_PATIENCE_S)
    except (InstrumentError, BenchError) as error:
        return str(error).rstrip(".")
    return ""
