"""Every way in which a capture is analysed, by name, so that a stored capture can be analysed again in the same way."""

from collections.abc import Callable
from typing import Any

from bench.signals import ais, dsc, first_generation, homing, levels, light, narrowband, second_generation
from bench.signals.findings import Curve, Estimate, Findings, UnusableCaptureError
from reports.captures import Capture

_LEVEL_CURVES = {"first-generation": "power", "second-generation": "power"}


def _only(found: list[Findings], what: str) -> Findings:
    if not found:
        raise UnusableCaptureError("unreadable", f"the capture holds no {what}")
    return found[0]


def _level(estimator: Callable[[Any], Estimate]) -> Callable[..., Findings]:
    return lambda capture, measurement: Findings({measurement: estimator(capture.values())})


def _snippets(capture: Capture, points: int) -> Findings:
    return homing.analyze_snippets(list(10 ** (capture.values().reshape(-1, points) / 20)), capture.rate_hz)


_METHODS: dict[str, Callable[..., Findings]] = {
    "homing-iq": lambda c, **given: homing.analyze_iq(c.samples, c.rate_hz, c.center_hz, **given),
    "homing-envelope": lambda c, **given: homing.analyze_envelope(c.values(), c.rate_hz, step_v=c.step, **given),
    "homing-snippets": _snippets,
    "homing-keying": lambda c, **given: narrowband.keying(c.samples, c.rate_hz, **given),
    "first-generation": lambda c, **given: first_generation.analyze_burst(c.samples, c.rate_hz, c.center_hz, **given),
    "second-generation": lambda c, **given: second_generation.analyze_burst(c.samples, c.rate_hz, c.center_hz, **given),
    "dsc": lambda c: _only(dsc.analyze_iq(c.samples, c.rate_hz, c.center_hz), "DSC call"),
    "ais": lambda c, **given: _only(ais.analyze_iq(c.samples, c.rate_hz, c.center_hz, **given), "AIS packet"),
    "light": lambda c, **given: light.analyze(c.values(), c.rate_hz, step_v=c.step, **given),
    "steady-power": _level(levels.steady_power_dbm),
    "on-level": _level(levels.on_level_dbm),
    "highest": _level(levels.highest_dbm),
    "none": lambda c: Findings(),
}


def analyse(capture: Capture, method: str, arguments: dict[str, Any], correction_db: float) -> Findings:
    """Analyse a capture, and refer its absolute levels to the beacon."""
    findings = _METHODS[method](capture, **arguments)
    for name, value in findings.values.items():
        if name.endswith("_dbm") and isinstance(value, Estimate):
            findings.values[name] = Estimate(value.value + correction_db, value.sigma)
    if (name := _LEVEL_CURVES.get(method, "")) in findings.curves:
        findings.curves[name] = Curve(findings.curves[name].x, findings.curves[name].y + correction_db)
    return findings
