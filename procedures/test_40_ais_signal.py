"""IMO MSC.471(101) A2.3.16 and B5.1: the AIS transmitter, to ITU-R M.1371."""

import pytest

from bench.api import Bench, capture_ais, measure_ais_spurious, procedure


@pytest.mark.ais
@procedure(
    "ais",
    takes=lambda plan: plan.check + plan.emissions_check - plan.homer_emissions,
    measures=[
        "ais.frequency_hz",
        "ais.power_dbm",
        "ais.deviation_hz",
        "ais.ramp_up_s",
        "ais.mask_margin_db",
        "ais.fcs_valid",
        "ais.mmsi",
        "ais.status",
        "ais.spurious_dbm",
    ],
)
def test_ais_signal(bench: Bench) -> None:
    """A position report is captured on each channel, with both channels in one I/Q capture. Frequency, power, ramps,
    deviation and spectrum are measured on it, its frame is checked, and its identity and status are decoded. The
    protected bands are then swept in 30 kHz, with sweeps timed so that each frequency is measured during a packet."""
    bench.beacon.activate()
    for packet in capture_ais(bench):
        bench.record(packet, *packet.measurement_ids)
        bench.record_messages(packet)
        bench.plot_capture(packet)
    measure_ais_spurious(bench)
