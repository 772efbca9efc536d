"""Showing that a beacon which was switched off is silent. A relay can stick and a person can forget."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from bench.control.listening import HOMER_S, KEEN_RBW_HZ, Band, Listener, band_of
from bench.control.state import BeaconState, Power
from bench.errors import UnsafeError
from bench.setup.bench_file import BenchFile
from bench.setup.loading import Carrier
from bench.signals.table import SIGNALS
from limits.model import LimitSet

if TYPE_CHECKING:
    from bench.control.unit import Unit

SILENT = "The beacon was listened for, and is silent."
_HOLDS_FOR_S = 120.0
"""A silence that was shown longer ago is shown again: a beacon that the cold had stopped may have come back."""
_LONE_HOMER_S = 30.0
"""For a homer that has no other signal beside it to give it away."""
_ERRATIC_S = 300.0
"""For a beacon that has been silent while it was meant to be on, and may be so again."""
_LEAKAGE_BELOW_REFERENCE_DB = 55.0
"""While other units of a batch transmit, anything fainter may be their leakage through the switch."""
_HANDS_OFF = "Switch it off or take its power away before anybody touches a cable or an antenna."


def why_not_silent(
    listener: Listener, bands: Sequence[Band], reference_dbm: float, *, by_detector: bool, least_dbm: float = -math.inf
) -> str:
    """A warning if the beacon is heard in any of the bands, or cannot be listened for. Empty if it is silent.

    What the analyzer hears below `least_dbm` does not count.
    """
    for band in bands:
        heard = listener.listen(band, KEEN_RBW_HZ, reference_dbm, by_detector=by_detector)
        if heard.detected or heard.is_above(least_dbm):
            return f"The beacon is still transmitting on {band}, though it was switched off. {_HANDS_OFF}"
        if heard.level_dbm is None and heard.detected is None:
            return f"The beacon is not known to be silent, since nothing could listen ({heard.fault}). {_HANDS_OFF}"
    return ""


def bands_to_listen_on(carriers: Sequence[Carrier], limits: LimitSet, state: BeaconState, now_s: float) -> list[Band]:
    """Where to listen for a beacon that has been switched off, and for how long.

    One that may be running on its battery is listened to until each of its signals must have come. For any other,
    the supply or the switch has been read back already, and a short listen is the second opinion.
    """
    age_s = now_s - (state.silent_s or 0.0)
    homers = [carrier for carrier in carriers if carrier.signal == "homing"]
    alerting = [carrier for carrier in carriers if SIGNALS[carrier.signal].alerting]
    bands = [band_of(carrier, limits, age_s) for carrier in (*homers[:1], *alerting)]
    if state.power != "battery" or not (state.may_be_active or state.erratic):
        return [bands[0]._replace(listen_s=HOMER_S)]
    least_s = _ERRATIC_S if state.erratic else _LONE_HOMER_S
    *first, last = bands
    return [*first, last._replace(listen_s=max(last.listen_s, least_s))]


def needs_no_listening(bench: BenchFile, power: Power) -> bool:
    """Whether a bench has no analyzer, and switches the beacon off by means that can do without one.

    Those are a supply that is read back, and a person's word. An open relay alone says too little.
    """
    supply = bench.instruments.supply
    by_relay_alone = power == "battery" and supply is not None and supply.channels.relay is not None
    return bench.instruments.analyzer is None and not by_relay_alone


class SilenceCheck:
    """Listens for the beacon once it is switched off, unless its silence has just been shown."""

    def __init__(self, unit: "Unit") -> None:
        self._unit = unit
        self._state = unit.state.beacon
        self._clock = unit.station.clock
        self.doubt = ""
        """The warning of the latest listen, if that did not show silence."""

    def require(self) -> None:
        """End the run unless the beacon is shown to be silent."""
        if warning := self.warning():
            raise UnsafeError(warning)

    def warning(self) -> str:
        """What a person must be told if the beacon is not shown to be silent. Empty if it is."""
        state = self._state
        if needs_no_listening(self._unit.setup.bench, state.power):
            state.may_be_active = False
            return ""
        just_shown = state.silent_s is not None and self._clock.now_s() <= state.silent_s + _HOLDS_FOR_S
        if just_shown and not state.may_be_active:
            return ""
        warning = self._listen()
        self.doubt = warning and self._unit.named(warning)
        state.may_be_active = bool(warning)
        if not warning:
            state.silent_s = self._clock.now_s()
        return self.doubt

    def bands(self) -> list[Band]:
        """Where the next listen would be, and for how long."""
        setup = self._unit.setup
        return bands_to_listen_on(setup.carriers(), setup.limits, self._state, self._clock.now_s())

    def _listen(self) -> str:
        unit = self._unit
        unit.analyzer.forget_prepared()
        reference_dbm = unit.analyzer.usual_reference_dbm()
        others_transmit = any(other.beacon.active for other in unit.others)
        least_dbm = reference_dbm - _LEAKAGE_BELOW_REFERENCE_DB if others_transmit else -math.inf
        conducted = self._state.route == "conducted"
        return why_not_silent(unit.listener, self.bands(), reference_dbm, by_detector=conducted, least_dbm=least_dbm)
