"""The settings of one mode of an analyzer, and the couplings between them."""

from dataclasses import dataclass, field

from bench.simulator.emulators.analyzers.sweeps import COUPLING, USABLE_SHARE, Detector, Powers, Sweep
from bench.simulator.emulators.parameters import Stepped

HIGHEST_HZ = 3.6e9
LONGEST_SWEEP_S = 6000.0
RBW = Stepped(1, 8e6, "HZ", steps=(1, 1.5, 2, 3, 5, 8))

_DETECTORS: dict[str, Detector] = {"SAMP": "sample", "AVER": "mean", "RMS": "mean", "NEG": "trough"}
_RBWS_IN_SPAN = 106
_WIDEST_COUPLED_RBW_HZ = 3e6
_SHORTEST_COUPLED_S = 1e-3


@dataclass
class TriggerSetup:
    level_dbm: float = -20.0
    slope: str = "POS"
    delay_s: float = 0.0
    delayed: bool = False


@dataclass
class Setup:
    iq: bool = False
    continuous: bool = True
    center_hz: float = HIGHEST_HZ / 2
    span_hz: float = HIGHEST_HZ
    points: int = 1001
    sweep_type: str = "AUTO"
    detector: str = "NORM"
    trace_mode: str = "WRIT"
    reference_dbm: float = 0.0
    offset_db: float = 0.0
    averaging: bool = False
    last_trace_dbm: Powers | None = None
    iq_filter: str = "FLAT"
    attenuation_db: float = 10.0
    attenuation_auto: bool = True
    rate_hz: float = 125e3
    capture_s: float = 2e-3
    source: str = "IMM"
    in_band: TriggerSetup = field(default_factory=TriggerSetup)
    other: TriggerSetup = field(default_factory=TriggerSetup)
    """The model's second power trigger."""
    rbw_auto: bool = True
    vbw_auto: bool = True
    sweep_auto: bool = True
    _rbw_hz: float = _WIDEST_COUPLED_RBW_HZ
    _vbw_hz: float = _WIDEST_COUPLED_RBW_HZ
    _sweep_s: float = _SHORTEST_COUPLED_S

    @property
    def start_hz(self) -> float:
        return self.center_hz - self.span_hz / 2

    @start_hz.setter
    def start_hz(self, start_hz: float) -> None:
        self._cover(start_hz, max(start_hz, self.stop_hz))

    @property
    def stop_hz(self) -> float:
        return self.center_hz + self.span_hz / 2

    @stop_hz.setter
    def stop_hz(self, stop_hz: float) -> None:
        self._cover(min(self.start_hz, stop_hz), stop_hz)

    @property
    def rbw_hz(self) -> float:
        if self.rbw_auto and self.span_hz:
            return min(RBW.round_up(max(self.span_hz / _RBWS_IN_SPAN, RBW.low)), _WIDEST_COUPLED_RBW_HZ)
        return self._rbw_hz

    @rbw_hz.setter
    def rbw_hz(self, rbw_hz: float) -> None:
        self._rbw_hz, self.rbw_auto = rbw_hz, False

    @property
    def vbw_hz(self) -> float:
        return self.rbw_hz if self.vbw_auto else self._vbw_hz

    @vbw_hz.setter
    def vbw_hz(self, vbw_hz: float) -> None:
        self._vbw_hz, self.vbw_auto = vbw_hz, False

    @property
    def coupled_sweep_s(self) -> float:
        return max(COUPLING * self.span_hz / self.rbw_hz**2, _SHORTEST_COUPLED_S if self.span_hz else 0)

    @property
    def sweep_s(self) -> float:
        return min(self.coupled_sweep_s, LONGEST_SWEEP_S) if self.sweep_auto and self.span_hz else self._sweep_s

    @sweep_s.setter
    def sweep_s(self, sweep_s: float) -> None:
        self._sweep_s, self.sweep_auto = sweep_s, False

    @property
    def samples(self) -> int:
        return max(round(self.capture_s * self.rate_hz), 1)

    @samples.setter
    def samples(self, samples: int) -> None:
        self.capture_s = samples / self.rate_hz

    @property
    def iq_bandwidth_hz(self) -> float:
        return self.rate_hz * USABLE_SHARE

    @iq_bandwidth_hz.setter
    def iq_bandwidth_hz(self, bandwidth_hz: float) -> None:
        self.rate_hz = bandwidth_hz / USABLE_SHARE

    @property
    def band_hz(self) -> float:
        """The width of what a record takes in."""
        return self.iq_bandwidth_hz if self.iq else max(self.span_hz, self.rbw_hz)

    def sweep(self, start_s: float) -> Sweep:
        step_hz = self.span_hz / max(self.points - 1, 1)
        detector = _DETECTORS.get(self.detector, "peak")
        dwell_s = self.sweep_s / self.points
        return Sweep(self.start_hz - step_hz / 2, step_hz, start_s, dwell_s, self.points, self.rbw_hz, detector)

    def fit_span(self) -> None:
        """Narrow the span until it lies inside the analyzer's range."""
        self.span_hz = min(self.span_hz, 2 * self.center_hz, 2 * (HIGHEST_HZ - self.center_hz))

    def _cover(self, start_hz: float, stop_hz: float) -> None:
        self.center_hz, self.span_hz = (start_hz + stop_hz) / 2, stop_hz - start_hz
