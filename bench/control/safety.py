"""Whether the station is safe, and making it so. Only what was read back or listened for counts."""

from typing import TYPE_CHECKING, Literal

from bench.control.beacon import STILL_ON
from bench.errors import BENCH_FAULTS, NotTestedError, UnsafeError

if TYPE_CHECKING:
    from bench.control.station import Station
    from bench.control.unit import Unit

SafetyState = Literal["safe", "live", "unknown"]

_NOTHING_READ = {"station": "Nothing has been read back from the bench yet."}


class Safety:
    """The station's state, which follows from read-backs alone and which nothing can set.

    It is *unknown* until the instruments have first been read, and whenever one could not be switched off or a beacon
    was not shown to be silent. It is *live* while a beacon may be on or the chamber is away from ambient. Otherwise
    it is *safe*.
    """

    def __init__(self, station: "Station") -> None:
        self._station = station
        self._faults = dict(_NOTHING_READ)
        """By instrument, what was not read back as it should be."""

    @property
    def state(self) -> SafetyState:
        station = self._station
        if self._faults or self._not_silent():
            return "unknown"
        if any(unit.beacon.may_be_on for unit in station.units) or not station.chamber.is_set_to_ambient:
            return "live"
        return "safe"

    def require_known(self) -> None:
        """End the run if the state is unknown. No procedure starts then, and nobody is asked to touch anything.

        A chamber that is set by hand is no reason, since the next procedure has the operator set it.
        """
        chamber = self._station.chamber
        excused = "chamber" if chamber.present and chamber.manual else None
        causes = [fault for role, fault in self._faults.items() if role != excused] + self._not_silent()
        if causes:
            raise UnsafeError(" ".join(causes))

    def require_all_silent(self) -> None:
        """Switch every beacon off, and end the run unless each is shown to be silent."""
        for unit in self._station.units:
            unit.beacon.deactivate()
        for unit in self._station.units:
            unit.beacon.silence.require()
        self.require_known()

    def change_since_record(self) -> str:
        """Read back the bench that an earlier process left running. Returns how it differs from the record, if so."""
        try:
            for unit in self._station.units:
                unit.beacon.verify_supply()
            change = self._station.chamber.change_since_record()
        except (*BENCH_FAULTS, NotTestedError) as error:
            return str(error).rstrip(".")
        if not change:
            self._faults = {}
        return change

    def switch_off(self) -> dict[str, str]:
        """Outputs off, motors stopped and the chamber to ambient. Returns, by instrument, what was not read back so."""
        station = self._station
        self._faults = dict(_NOTHING_READ)
        try:
            self._faults = station.connections.make_each_safe(station.chamber.ambient_c)
        finally:
            station.chamber.released()
        for unit in station.units:
            if unit.supply_key not in self._faults:
                unit.beacon.released()
        return dict(self._faults)

    def switch_off_unit(self, unit: "Unit") -> dict[str, str]:
        """Switch one unit's outputs off, and leave the chamber and the other units as they are."""
        faults = self._station.connections.switch_outputs_off(unit.supply_key, unit.beacon.own_channels())
        self._faults |= faults
        if not faults:
            unit.beacon.released()
        return faults

    def listen_for(self, unit: "Unit") -> str:
        """What a person must be told of a beacon whose outputs are off. Empty if it is shown to be silent."""
        return unit.named(STILL_ON) if unit.beacon.left_on else unit.beacon.silence.warning()

    def _not_silent(self) -> list[str]:
        return [unit.beacon.silence.doubt for unit in self._station.units if unit.beacon.silence.doubt]
