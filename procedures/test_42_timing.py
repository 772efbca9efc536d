"""IMO MSC.471(101) B5.2 and B5.3: the timing between 406 MHz, AIS and the homer."""

import pytest

from bench.api import Bench, measure_timing, procedure


@pytest.mark.ais
@procedure(
    "satellite",
    roles=["oscilloscope"],
    takes=lambda plan: plan.number("timing.records") * plan.number("timing.record_s") + plan.homing(250),
    equipment=["band-detectors"],
    measures=[
        "timing.ais_start_s",
        "timing.homer_start_s",
        "timing.ais_gap_s",
        "timing.homer_duty",
        "timing.homer_pause_s",
        "timing.ais_slot_error_s",
    ],
)
def test_timing(bench: Bench) -> None:
    """The three band detectors are recorded on one time base, first from activation and then several times more; no AIS
    packet in any record may overlap a 406 MHz burst. A shorter, finer record shows how well AIS keeps its slots."""
    measure_timing(bench, bench.number("timing.record_s"), round(bench.number("timing.records")))
