import math

from bench.api import Bench, Estimate, capture_homing, homing_carriers, procedure


@procedure("homing", takes=lambda plan: 620)
def test_warm_up(bench: Bench) -> None:
    """The carrier is measured just after activation, and again ten minutes later."""
    carrier = homing_carriers(bench)[0]
    cold = capture_homing(bench, carrier)
    bench.wait(600)
    warm = capture_homing(bench, carrier)
    before, after = (each.findings.values["homing.frequency_hz"] for each in (cold, warm))
    shift = Estimate(after.value - before.value, math.hypot(before.sigma, after.sigma))
    bench.record_value("ours.warm_up_hz", shift, captures=[cold, warm])
