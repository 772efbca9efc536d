"""The check of the GNSS signal: the beacon must find where the bench file says that it is."""

from bench.commissioning.checklist import expect
from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.steps.common import burst_tracker
from bench.steps.fix_check import FixCheck


def first_fix(bench: Bench) -> str:
    """The position in a 406 MHz message, awaited as in a performance check."""
    supply, earlier = bench.setup.bench.instruments.supply, len(bench.recorder.readings)
    bench.beacon.activate()
    if bench.setup.true_position and bench.operator.present and (supply is None or supply.channels.gnss is None):
        bench.beacon.gnss(on=True)
    try:
        bench.beacon.activation.stop_tracking()
        tracker, check, start_s = burst_tracker(bench), FixCheck(bench), bench.now_s()
        while check.awaits_burst:
            check.offer_burst(tracker.next())
    finally:
        bench.beacon.gnss(on=False)
    readings = {reading.id: reading for reading in bench.recorder.readings[earlier:]}
    encoded, error = readings["406.position_encoded"], readings.get("406.position_error_m")
    if encoded.value is None:
        raise NotTestedError(encoded.note.removeprefix("Not shown: "))
    expect(
        error is not None,
        f"the beacon has no fix after {bench.now_s() - start_s:.0f} s",
        "check that the GNSS simulator sends, and its switch and re-radiator; if so, try another beacon",
    )
    assert error is not None
    return expect(
        error.verdict != "fail",
        f"the beacon sends a position {float(error.value or 0):.0f} m from the true one",
        "check that the GNSS simulator plays the point or the track under gnss in the bench file",
    )
