"""ITU-R M.693 sections 2 and 3: the DSC emission and its message."""

import pytest

from bench.api import Bench, capture_burst, procedure


@pytest.mark.dsc
@procedure(
    "dsc",
    takes=lambda plan: 10,
    measures=[
        "dsc.frequency_hz",
        "dsc.power_dbm",
        "dsc.bandwidth_hz",
        "dsc.mark_hz",
        "dsc.space_hz",
        "dsc.index",
        "dsc.mmsi",
        "dsc.nature",
    ],
)
def test_our_dsc_signal(bench: Bench) -> None:
    """One burst is captured whole. Carrier, power, bandwidth, tones, bit rate and index are fitted over all its bits,
    and every call in it is decoded from both time-diversity streams, each of which must be right.
    """
    burst = capture_burst(bench)
    bench.record(burst, *burst.measurement_ids)
    bench.record_messages(burst)
    bench.plot_capture(burst)
