from datetime import UTC, datetime

from bench.clock import VirtualClock
from bench.control.instrument_log import ROUTINE_AFTER, InstrumentLog


def test_routine_exchanges_are_counted_but_shown_before_a_fault(tmp_path):
    log = InstrumentLog(VirtualClock(datetime.now(UTC)))
    log.open(tmp_path / "log")

    def burst(level):
        for query, reply in (("INIT;*OPC?", "1"), ("HEALTH?", "0"), ("LEVEL?", level)):
            log("analyzer", ">", query)
            log("analyzer", "<", reply)

    for number in range(ROUTINE_AFTER + 50):
        burst(str(number))
    log("analyzer", ">", "HEALTH?")
    log("analyzer", "<", "0")
    log("analyzer", ">", "FETCH?")
    log("analyzer", "!", "no answer")
    log.close()
    lines = [line[13:] for line in (tmp_path / "log").read_text("utf-8").splitlines()]
    assert lines.count("analyzer > INIT;*OPC?") == ROUTINE_AFTER
    assert lines.count("analyzer > LEVEL?") == ROUTINE_AFTER + 50
    assert lines.count("(2 routine)") == 50
    assert lines[-4:] == ["analyzer > HEALTH?", "analyzer < 0", "analyzer > FETCH?", "analyzer ! no answer"]
