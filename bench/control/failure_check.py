"""Before a failure is recorded, the bench checks itself: was it really the beacon?"""

from dataclasses import replace

from bench.control.cable_check import CableCheck
from bench.control.unit import Unit
from bench.errors import BenchError
from bench.results.entry import Entry
from bench.results.ids import KEYING
from bench.signals.findings import Findings
from bench.signals.table import HOMING, RADIO
from reports.model import Reading


class FailureCheck:
    """Reads the supply, the chamber and the switch, and listens for a loose cable. It moves no ramp and no output."""

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._cable = CableCheck(unit)

    def record(self, entry: Entry) -> Reading:
        """Have the unit record an entry, after checking the bench if it would fail.

        If that check ends the attempt, the value is recorded all the same, as inconclusive.
        """
        unit = self._unit
        if unit.recorder.draft(entry).verdict != "fail":
            return unit.record(entry)
        try:
            self._verify_conditions()
            entry = entry.noted(self._verify_cable(entry.id))
        except BaseException as error:
            cause = str(error).rstrip(".") or "the run was stopped"
            unit.record(replace(entry, doubt_if_outside=f"the bench was not shown to be sound: {cause}."))
            raise
        return unit.record(entry)

    def _verify_conditions(self) -> None:
        beacon, station = self._unit.beacon, self._unit.station
        if beacon.state.outputs or beacon.active:
            beacon.verify_supply()
            station.check_chamber_if_stale()
            station.routing.prove(self._unit)

    def require_own_signal(self, findings: Findings) -> None:
        """Raise `BenchError` for a capture that carries the identity of another unit in the batch, and not its own."""
        for other in self._unit.others:
            foreign = other.setup.identities().items() - self._unit.setup.identities().items()
            if any(findings.values.get(measurement_id) == identity for measurement_id, identity in foreign):
                raise BenchError(
                    f"the identity of {other.name} is received on port {self._unit.port}; check which beacon is at "
                    "which position, their cables, and the RF switch."
                )

    def _verify_cable(self, measurement_id: str) -> str:
        """Check the cable before a failure that a loose one can cause, and return a remark for that failure.

        A burst that comes through a loose cable is too faint to trigger, so only its absence is such a failure.
        The homer is captured whatever its level, so any of its failures can be.
        """
        unit = self._unit
        absent = [signal.name for signal in RADIO if signal.present_id == measurement_id]
        suspect = absent or ([HOMING.name] if measurement_id.startswith(f"{HOMING.name}.") else [])
        can_listen = unit.beacon.active and "analyzer" in unit.connections.links
        if not (suspect and can_listen) or unit.recorder.has_been_outside(measurement_id):
            return ""
        if absent or measurement_id in KEYING:
            unit.beacon.note_drop_out()
        return self._cable.require_connected(suspect[0])
