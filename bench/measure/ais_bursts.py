"""Whole AIS bursts on the analyzer, with the 406 MHz bursts among them on the oscilloscope."""

from bench.control.analyzer import FINE_POLL_S
from bench.control.bench import Bench
from bench.measure import ais
from bench.measure.detectors import Detectors
from bench.results import ids
from bench.results.observation import Observation
from bench.signals.ais import schedule
from bench.signals.findings import Findings, UnusableCaptureError

WINDOW_S = 40.0
"""From the soonest that a burst can start until the latest has ended, with a margin."""
_POINTS = 50_000


def measure_ais_schedule(bench: Bench, bursts: int) -> None:
    """Time and decode every packet of so many bursts. Any packet that is outside a limit is recorded too."""
    packets, findings = watch_bursts(bench, bursts)
    excused = ["ais.excused"] if "ais.excused" in findings.values else []
    bench.record_findings(findings, *ids.AIS_SCHEDULE, *excused, captures=packets)
    for message in ais.messages(packets):
        bench.recorder.message(message)


def watch_bursts(bench: Bench, count: int) -> tuple[list[Observation], Findings]:
    """The packets of `count` bursts and what their schedule shows. A first burst, heard in part perhaps, leads in."""
    assert bench.setup.beacon.satellite is not None
    detectors = Detectors(bench, ["satellite"], _POINTS) if bench.oscilloscope.has("satellite") else None
    packets: list[Observation] = []
    spans: list[tuple[float, float]] = []
    bench.beacon.activate()
    bench.announce(f"Timing {count} AIS bursts", 60.0 * (count + 2))
    last = ais.listen(bench, ais.PATIENCE_S, to_burst_end=True)  # The analyzer finds its range on this one.
    with bench.unbroken():
        for _ in range(count):
            if not last:
                raise bench.silence("ais", "an AIS burst did not come when it was due")
            bench.wait(last[0].capture.start_s + ais.SOONEST_BURST_S - bench.clock.now_s())
            heard = len(packets)

            def listen() -> None:
                packets.extend(ais.listen(bench, WINDOW_S, timed=True, to_burst_end=True))

            if detectors:
                record = detectors.record(WINDOW_S, listen)
                spans += [
                    (record.start_s + start_s, record.start_s + end_s) for start_s, end_s in record.spans["satellite"]
                ]
            else:
                listen()
            last = packets[heard:]
    try:
        findings = schedule(
            ais.messages(packets),
            time_sigma_s=max([FINE_POLL_S / 4, *(packet.capture.start_sigma_s for packet in packets)]),
            hex_id=bench.setup.beacon.satellite.hex_id[:15],
            satellite_spans=spans if detectors else None,
        )
    except UnusableCaptureError as error:
        raise bench.silence("ais", str(error), packets[0] if packets else None) from error
    return packets, findings
