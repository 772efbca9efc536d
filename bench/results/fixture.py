"""Levels through a test fixture. They are scaled so that each carrier has its declared power at ambient."""

import math
from collections.abc import Mapping
from dataclasses import replace

from bench.results.entry import Entry
from bench.results.methods import is_level
from bench.results.uncertainty import Term
from bench.setup.loading import POWER_ALLOWANCE_DB
from bench.signals.findings import Estimate
from bench.signals.table import RADIO

NOT_ABSOLUTE = "absolute power is not known through a fixture."
NOT_COUPLED = "The coupling of a fixture is known only at the beacon's carriers."
_BY_POWER_ID = {signal.power_id: signal for signal in RADIO}


class FixtureLevels:
    """Turns each power into its change from ambient, and judges any other level only where the scale cannot matter."""

    def __init__(self, uncertainty_db: float) -> None:
        self._coupling = Term("Change of the fixture's coupling", "normal", uncertainty_db)
        self.declared_dbm: Mapping[str, float] = {}
        """By signal. Empty until the coupling has been measured."""

    def entry(self, entry: Entry, bounds_dbm: tuple[float, float]) -> Entry:
        if not (is_level(entry.id) and isinstance(level := entry.value, Estimate)):
            return entry
        if not self.declared_dbm:
            return entry.shown_only("By the rough loss of the fixture.")
        if signal := _BY_POWER_ID.get(entry.id):
            change = Estimate(level.value - self.declared_dbm[signal.name], level.sigma)
            terms = (*entry.terms, self._coupling)
            return replace(entry, id=signal.change_id, value=change, origin="derived", terms=terms)
        low_dbm, high_dbm = bounds_dbm
        # A beacon can be any amount weaker than declared, but not much stronger.
        may_be_outside = math.isfinite(low_dbm) or level.value > high_dbm - POWER_ALLOWANCE_DB
        may_be_inside = low_dbm - POWER_ALLOWANCE_DB < level.value < high_dbm + POWER_ALLOWANCE_DB
        return replace(
            entry.noted("If the beacon has its declared power at ambient."),
            doubt_if_inside=entry.doubt_if_inside or (NOT_ABSOLUTE if may_be_outside else ""),
            doubt_if_outside=entry.doubt_if_outside or (NOT_ABSOLUTE if may_be_inside else ""),
        )

    def history(self, values: Mapping[str, float]) -> dict[str, float]:
        changed = dict(values)
        for name in _BY_POWER_ID.keys() & values.keys():
            signal = _BY_POWER_ID[name]
            changed[signal.change_id] = changed.pop(name) - self.declared_dbm[signal.name]
        return changed
