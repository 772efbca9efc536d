"""IMO MSC.471(101) B5.2 and B5.3: the timing between 406 MHz, AIS and the homer."""

import pytest

from bench.control.bench import Bench
from bench.measure import detectors
from bench.pytest_run.marker import procedure

FROM_ACTIVATION = ("timing.ais_start_s", "timing.ais_delay_s", "timing.homer_start_s")
THROUGHOUT = ("timing.ais_gap_s", "timing.homer_gap_s", "timing.homer_duty", "timing.homer_pause_s")
SLOT_RECORD_S = 100.0


@pytest.mark.ais
@procedure(
    "satellite",
    roles=["oscilloscope"],
    takes=lambda plan: plan.number("timing.records") * plan.number("timing.record_s") + plan.homing(250),
)
def test_timing(bench: Bench) -> None:
    """The three band detectors are recorded on one time base, first from activation and then several times more; no
    AIS packet in any record may touch a 406 MHz burst. A shorter, finer record shows how well AIS keeps its slots.
    """
    bands = detectors.Detectors(bench, ["homer", "satellite", "ais"])
    with bench.unbroken():
        first = bands.record(bench.number("timing.record_s"), meanwhile=bench.beacon.activate)
    bench.record_findings(
        first.findings(bench.beacon.activated()), *FROM_ACTIVATION, *THROUGHOUT, captures=first.captures
    )
    detectors.plot(bench, first, "The first two minutes after activation", until_s=120.0)
    for _ in range(1, round(bench.number("timing.records"))):
        later = bands.record(bench.number("timing.record_s"))
        bench.record_findings(later.findings(), *THROUGHOUT, captures=later.captures)
    fine = bands.record(SLOT_RECORD_S)
    bench.record_findings(fine.findings(), "timing.ais_slot_error_s", captures=fine.captures)
