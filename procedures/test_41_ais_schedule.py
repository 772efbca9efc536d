"""IMO MSC.471(101) B5.1 and B5.4: the pattern of AIS messages, and Message 14."""

import pytest

from bench.control.bench import Bench
from bench.measure import ais
from bench.measure.ais_bursts import watch_bursts
from bench.pytest_run.marker import procedure
from bench.results import ids


@pytest.mark.ais
@procedure("ais", takes=lambda plan: 60 * plan.number("ais.bursts") + 240)
def test_ais_schedule(bench: Bench) -> None:
    """Every packet of a whole cycle of bursts is captured, timed and decoded. The oscilloscope watches the 406 MHz
    detector meanwhile, so that a message which gave way to a 406 MHz burst is excused, and counted. Any
    packet that is outside a limit of the transmitter or the frame, Message 14 included, is recorded too.
    """
    packets, findings = watch_bursts(bench, round(bench.number("ais.bursts")))
    excused = ["ais.excused"] if "ais.excused" in findings.values else []
    bench.record_findings(findings, *ids.AIS_SCHEDULE, *excused, captures=packets)
    ais.record_failures(bench, packets)
    for message in ais.messages(packets):
        bench.recorder.message(message)
