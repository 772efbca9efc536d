"""IMO MSC.471(101) B5.1 and B5.4: the pattern of AIS messages, and Message 14."""

import pytest

from bench.live import Bench
from bench.measure import ais, ids
from bench.measure.ais_bursts import watch_bursts
from bench.procedure import procedure


@pytest.mark.ais
@procedure("ais", takes=lambda plan: 60 * plan.number("ais.bursts") + 240)
def test_ais_schedule(bench: Bench) -> None:
    """Every packet of a whole cycle of bursts is captured, timed and decoded. The oscilloscope watches the 406 MHz
    detector meanwhile, so that a message which gave way to a 406 MHz burst is excused, and counted.
    """
    packets, findings = watch_bursts(bench, round(bench.number("ais.bursts")))
    excused = ["ais.excused"] if "ais.excused" in findings.values else []
    bench.record_findings(findings, *ids.AIS_SCHEDULE, *excused, captures=packets)
    for packet in packets:
        if not packet.findings.messages[0].valid:
            bench.record(packet, "ais.fcs_valid")
    for message in ais.messages(packets):
        bench.logbook.message(message)
