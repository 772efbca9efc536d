"""IMO MSC.471(101) A2.3.8: a self-test that the satellite system ignores."""

import pytest

from bench.control.bench import Bench
from bench.measure import satellite
from bench.pytest_run.marker import procedure
from bench.signals.messages406 import has_default_position


@pytest.mark.satellite
@procedure("satellite", takes=lambda plan: plan.number("self_test.listen_s"), operator="starts the self-test")
def test_self_test(bench: Bench) -> None:
    """The operator starts the self-test, and the analyzer listens for longer than any repetition period. There must
    be one burst, marked as a self-test, with the beacon's identity and the default position.
    """
    bursts = satellite.listen(bench, bench.number("self_test.listen_s"), bench.beacon.start_self_test)
    bench.record_value("self_test.bursts", len(bursts), captures=bursts)
    for burst in bursts:
        message = burst.findings.messages[0]
        bench.recorder.message(message, burst.capture.start_s)
        for name in ("frame_sync", "burst_s", "hex_id", "bch_valid"):
            value, conditions = burst.findings.values.get(f"406.{name}"), burst.conditions_of(f"406.{name}")
            bench.record_value(f"self_test.{name}", value, conditions, captures=[burst])
        bench.record_value("self_test.default_position", has_default_position(message.fields), captures=[burst])
