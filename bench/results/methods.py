"""The methods by which a capture is analysed, so that a stored capture can be analysed again in the same way.

A method's `name` and fields are stored with each capture. They are part of the record's format: add a field with a
default, but rename none. The functions behind them are free to change.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from bench.signals import ais, dsc, emission, first_generation, homing, keying_watch, levels, light, second_generation
from bench.signals.common.power import moved
from bench.signals.findings import Curve, Estimate, Findings, Samples, UnusableCaptureError
from bench.signals.homing import swept
from bench.signals.homing.keying import Span
from bench.signals.masks import Mask
from limits.files import shipped_quantities
from limits.model import Frozen, LimitSet, Scalar
from reports.captures import Capture

FIRST_GENERATION_DBM = 37.0
OUT_OF_BAND_RATE_HZ = 600e3
"""Half-sine chips leave under 0.01 % of their power beyond the ±240 kHz that this holds."""


class Method(Frozen):
    """One way of analysing a capture, with its arguments."""

    name: ClassVar[str]
    level_curves: ClassVar[tuple[str, ...]] = ()
    """The curves that are in dBm, and so take the path's correction."""

    @abstractmethod
    def analyse(self, capture: Capture) -> Findings:
        """The findings, with levels as they were at the instrument's input."""

    def referred(self, findings: Findings, correction_db: float) -> Findings:
        """This method's findings with their absolute levels referred to the beacon."""
        levels_dbm = {
            name: Estimate(value.value + correction_db, value.sigma)
            for name, value in findings.values.items()
            if isinstance(value, Estimate) and is_level(name)
        }
        curves = {
            name: Curve(curve.x, curve.y + correction_db)
            for name, curve in findings.curves.items()
            if name in self.level_curves
        }
        return replace(findings, values=findings.values | levels_dbm, curves=findings.curves | curves)


class HomingIq(Method):
    """Everything about a homing carrier, from I/Q."""

    name = "homing-iq"
    share_band_hz: float
    satellite_pauses: bool = False
    mask: Mask | None = None
    nominal_hz: float | None = None
    bursts_s: tuple[Span, ...] | None = None
    """When 406 MHz bursts were sent, from the capture's start, if that is known."""

    def analyse(self, capture: Capture) -> Findings:
        return homing.analyze_iq(
            capture.samples,
            capture.rate_hz,
            capture.center_hz,
            share_band_hz=self.share_band_hz,
            satellite_pauses=self.satellite_pauses,
            mask=self.mask,
            nominal_hz=self.nominal_hz,
            bursts_s=self.bursts_s,
        )


class HomingWatch(Method):
    """On and off times from narrow I/Q, in which a carrier reaches `least_dbm` at the instrument's input."""

    name = "homing-watch"
    least_dbm: float
    bursts_s: tuple[Span, ...] = ()
    packet_s: float = 0.0

    def analyse(self, capture: Capture) -> Findings:
        return keying_watch.analyze(capture.samples, capture.rate_hz, self.least_dbm, self.bursts_s, self.packet_s)


class HomingEnvelope(Method):
    """Depth, duty and sweep from an envelope detector that gives `zero_v` with no RF."""

    name = "homing-envelope"
    zero_v: float = 0.0

    def analyse(self, capture: Capture) -> Findings:
        return homing.analyze_envelope(capture.values(), capture.rate_hz, zero_v=self.zero_v, step_v=capture.step)


class HomingSnippets(Method):
    """Depth, duty and sweep from short zero-span traces of `points` each, stored end to end."""

    name = "homing-snippets"
    points: int

    def analyse(self, capture: Capture) -> Findings:
        traces_dbm = capture.values().reshape(-1, self.points)
        return homing.analyze_snippets(list(10 ** (traces_dbm / 20)), capture.rate_hz)


class HomingKeying(Method):
    """On and off times from one long zero-span trace."""

    name = "homing-keying"
    satellite_pauses: bool
    bursts_s: tuple[Span, ...] | None = None
    cut_silences: bool = False
    """Whether a silence that an end of the trace cuts counts, for as much as is seen of it."""

    def analyse(self, capture: Capture) -> Findings:
        trace_dbm, rate_hz = capture.samples, capture.rate_hz
        findings = swept.keying(trace_dbm, rate_hz, satellite_pauses=self.satellite_pauses, bursts_s=self.bursts_s)
        if self.cut_silences and self.bursts_s is not None:
            gaps = swept.trace_gaps(trace_dbm, rate_hz)
            keying_watch.add_cut_off_time(findings, gaps, len(trace_dbm) / rate_hz, self.bursts_s)
        return findings


class HomerEmission(Method):
    """The length and power of a homer's one short emission."""

    name = "homer-emission"

    def analyse(self, capture: Capture) -> Findings:
        return emission.homer_emission(capture.values(), capture.rate_hz)


class FirstGenerationBurst(Method):
    """One 406 MHz burst to C/S T.001."""

    name = "first-generation"
    level_curves = ("power",)
    windows_s: tuple[float, float, float]
    s2_bit: int
    mask: Mask | None = None
    curves: bool = True

    def analyse(self, capture: Capture) -> Findings:
        return first_generation.analyze_burst(
            capture.samples,
            capture.rate_hz,
            capture.center_hz,
            windows_s=self.windows_s,
            s2_bit=self.s2_bit,
            mask=self.mask,
            curves=self.curves,
        )

    def referred(self, findings: Findings, correction_db: float) -> Findings:
        return super().referred(at_worst_power(findings, correction_db), correction_db)

    def analyse_all(
        self, samples: Samples, rate_hz: float, center_hz: float, on_unread: Callable[[float], object]
    ) -> list[Findings]:
        """The findings of each burst in a recording. `on_unread` is given the time of any that cannot be read."""
        return first_generation.analyze_iq(
            samples,
            rate_hz,
            center_hz,
            windows_s=self.windows_s,
            s2_bit=self.s2_bit,
            mask=self.mask,
            curves=self.curves,
            on_unread=on_unread,
        )


class SecondGenerationBurst(Method):
    """One 406 MHz burst to C/S T.018."""

    name = "second-generation"
    level_curves = ("power",)
    band_hz: float
    nominal_hz: float | None = None
    mask: Mask | None = None
    curves: bool = True

    def analyse(self, capture: Capture) -> Findings:
        return second_generation.analyze_burst(
            capture.samples,
            capture.rate_hz,
            capture.center_hz,
            band_hz=self.band_hz,
            nominal_hz=self.nominal_hz,
            mask=self.mask,
            curves=self.curves,
        )

    def analyse_all(self, samples: Samples, rate_hz: float, center_hz: float) -> list[Findings]:
        """The findings of each burst in a recording."""
        return second_generation.analyze_iq(
            samples,
            rate_hz,
            center_hz,
            band_hz=self.band_hz,
            nominal_hz=self.nominal_hz,
            mask=self.mask,
            curves=self.curves,
        )


class BetweenBursts(Method):
    """The power between the first two 406 MHz bursts of a capture."""

    name = "between-bursts"

    def analyse(self, capture: Capture) -> Findings:
        return emission.between_bursts(capture.values(), capture.rate_hz)


class DscBurst(Method):
    """One burst of DSC calls."""

    name = "dsc"

    def analyse(self, capture: Capture) -> Findings:
        return _first(dsc.analyze_iq(capture.samples, capture.rate_hz, capture.center_hz), "DSC call")


class AisPacket(Method):
    """One AIS packet."""

    name = "ais"
    mask: Mask | None = None

    def analyse(self, capture: Capture) -> Findings:
        return _first(ais.analyze_iq(capture.samples, capture.rate_hz, capture.center_hz, mask=self.mask), "AIS packet")


class LightFlashes(Method):
    """The flashes in a photodiode's record."""

    name = "light"
    candela_per_volt: float

    def analyse(self, capture: Capture) -> Findings:
        return light.analyze(
            capture.values(), capture.rate_hz, candela_per_volt=self.candela_per_volt, step_v=capture.step
        )


class SteadyPower(Method):
    """The power at the start of a burst, given as the finding `measurement`."""

    name = "steady-power"
    measurement: str

    def analyse(self, capture: Capture) -> Findings:
        return Findings({self.measurement: levels.steady_power_dbm(capture.values())})


class OnLevel(Method):
    """The level of a keyed carrier while it is on, given as the finding `measurement`."""

    name = "on-level"
    measurement: str

    def analyse(self, capture: Capture) -> Findings:
        return Findings({self.measurement: levels.on_level_dbm(capture.values())})


class EvidenceOnly(Method):
    """No analysis: the capture is kept as evidence for a value that rests on several."""

    name = "none"

    def analyse(self, capture: Capture) -> Findings:
        return Findings()


METHODS: Mapping[str, type[Method]] = {method.name: method for method in Method.__subclasses__()}


@dataclass(frozen=True)
class Analysis:
    """How one capture is analysed: the method, and the correction from the instrument's input to the beacon."""

    method: Method
    correction_db: float = 0.0

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """The analysis in a capture's `epirb:analysis`. If damaged, LookupError, TypeError or ValueError."""
        return cls(METHODS[stored["method"]].model_validate(stored["arguments"]), float(stored["correction_db"]))

    def stored(self) -> dict[str, Any]:
        arguments = self.method.model_dump(mode="json")
        return {"method": self.method.name, "arguments": arguments, "correction_db": self.correction_db}

    def of(self, capture: Capture) -> Findings:
        """The capture's findings, with absolute levels referred to the beacon."""
        return self.method.referred(self.method.analyse(capture), self.correction_db)


def homing_multiple(carrier_hz: float) -> int:
    """How many times 121.5 MHz a carrier is. Its tolerances in hertz grow by as much."""
    return max(round(carrier_hz / 121.5e6), 1)


def share_band_hz(limits: LimitSet, carrier_hz: float) -> float:
    """How near a homing carrier its share of the power is taken."""
    return limits.number("homing.share_band_hz") * homing_multiple(carrier_hz)


def at_worst_power(findings: Findings, correction_db: float) -> Findings:
    """A first-generation burst's findings with the power of the stretch that is furthest from 5 W at the beacon."""
    mean_dbm = findings.values.get("406.power_dbm")
    if not isinstance(mean_dbm, Estimate):
        return findings
    levels: list[tuple[Estimate, dict[str, str]]] = [(mean_dbm, {})]
    levels += [
        (moved(mean_dbm, change_db), {"406.power_dbm": findings.notes[name]})
        for name in ("406.power_high_db", "406.power_low_db")
        if isinstance(change_db := findings.values.get(name), Estimate)
    ]
    level_dbm, notes = max(levels, key=lambda each: abs(each[0].value + correction_db - FIRST_GENERATION_DBM))
    return replace(findings, values=findings.values | {"406.power_dbm": level_dbm}, notes=findings.notes | notes)


def is_level(measurement_id: str) -> bool:
    """Whether a finding is an absolute level, which the loss of the path changes."""
    quantity = shipped_quantities().get(measurement_id)
    return quantity is not None and quantity.unit == "dBm"


def _first(found: list[Findings], what: str) -> Findings:
    if not found:
        raise UnusableCaptureError("unreadable", f"the capture holds no {what}")
    return found[0]


def burst_method(
    limits: LimitSet, *, first: bool, full: bool, nominal_hz: float | None
) -> FirstGenerationBurst | SecondGenerationBurst:
    """The analysis of one 406 MHz burst, with its parameters from the limits files. `full` adds the mask and curves."""
    mask = limits.table("406.mask") if full else None
    if first:
        windows_s = limits.number("406.s1_start_s"), limits.number("406.window_s"), limits.number("406.s3_gap_s")
        s2_bit = round(limits.number("406.s2_bit"))
        return FirstGenerationBurst(windows_s=windows_s, s2_bit=s2_bit, mask=mask, curves=full)
    return SecondGenerationBurst(band_hz=limits.number("406.band_hz"), nominal_hz=nominal_hz, mask=mask, curves=full)


def complete(findings: Findings) -> dict[str, dict[str, Scalar]]:
    """Add what follows from a packet's findings, and return the nominal value for its frequency."""
    if "ais.mmsi" in findings.values:
        findings.values["ais.maker_series"] = str(findings.values["ais.mmsi"])[:3]
    known = "ais.channel_hz" in findings.values
    return {"ais.frequency_hz": {"nominal_hz": findings.number("ais.channel_hz")}} if known else {}
