"""Showing that a beacon which was switched off is silent. A relay can stick and a person can forget."""

from collections.abc import Sequence

from bench.clock import Clock
from bench.control.analyzer import AnalyzerControl
from bench.control.listening import HOMER_S, KEEN_RBW_HZ, Band, Listener, band_of
from bench.control.state import BeaconState, Power
from bench.errors import UnsafeError
from bench.setup.bench_file import BenchFile
from bench.setup.loading import Carrier, Setup
from limits.model import LimitSet

SILENT = "The beacon was listened for, and is silent."
_HOLDS_FOR_S = 120.0
"""A silence that was shown longer ago is shown again: a beacon that the cold had stopped may have come back."""
_LONE_HOMER_S = 30.0
"""For a homer that has no other signal beside it to give it away."""
_ERRATIC_S = 300.0
"""For a beacon that has been silent while it was meant to be on, and may be so again."""
_HANDS_OFF = "Switch it off or take its power away before anybody touches a cable or an antenna."


def why_not_silent(listener: Listener, bands: Sequence[Band], reference_dbm: float, *, by_detector: bool) -> str:
    """A warning if the beacon is heard in any of the bands, or cannot be listened for. Empty if it is silent."""
    for band in bands:
        heard = listener.listen(band, KEEN_RBW_HZ, reference_dbm, by_detector=by_detector)
        if heard.transmitting:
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
    alerting = [carrier for carrier in carriers if carrier.signal in ("406", "dsc")]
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

    def __init__(
        self, setup: Setup, listener: Listener, analyzer: AnalyzerControl, clock: Clock, state: BeaconState
    ) -> None:
        self._setup = setup
        self._listener = listener
        self._analyzer = analyzer
        self._clock = clock
        self._state = state

    def require(self) -> None:
        """End the run unless the beacon is shown to be silent."""
        if warning := self.warning():
            raise UnsafeError(warning)

    def warning(self) -> str:
        """What a person must be told if the beacon is not shown to be silent. Empty if it is."""
        state = self._state
        just_shown = state.silent_s is not None and self._clock.now_s() <= state.silent_s + _HOLDS_FOR_S
        if (just_shown and not state.may_be_active) or needs_no_listening(self._setup.bench, state.power):
            return ""
        bands = self.bands()
        self._analyzer.forget_prepared()
        warning = why_not_silent(
            self._listener, bands, self._analyzer.usual_reference_dbm(), by_detector=state.route == "conducted"
        )
        state.may_be_active = bool(warning)
        state.silent_s = state.silent_s if warning else self._clock.now_s()
        return warning

    def bands(self) -> list[Band]:
        """Where the next listen would be, and for how long."""
        return bands_to_listen_on(self._setup.carriers(), self._setup.limits, self._state, self._clock.now_s())
