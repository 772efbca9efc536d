"""ITU-R M.693 sections 2 and 3: the DSC emission and its message."""

import pytest

from bench import steps
from bench.control.bench import Bench
from bench.pytest_run.marker import procedure
from bench.results import ids
from bench.results.plots import plot_curves


@pytest.mark.dsc
@procedure("dsc", takes=lambda plan: 10)
def test_dsc_signal(bench: Bench) -> None:
    """One burst is captured whole. Carrier, power, bandwidth, tones, bit rate and index are fitted over all its bits,
    and every call in it is decoded from both time-diversity streams, each of which must be right.
    """
    steps.switch_on(bench)
    burst = steps.burst_tracker(bench).next(full=True)
    bench.record(burst.measured, *ids.DSC)
    for message in burst.measured.findings.messages:
        bench.recorder.message(message, burst.start.value)
    plot_curves(bench.recorder, "dsc", burst.measured.findings)
