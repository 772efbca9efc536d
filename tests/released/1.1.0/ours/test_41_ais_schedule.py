"""IMO MSC.471(101) B5.1 and B5.4: the pattern of AIS messages, and Message 14."""

import pytest

from bench.api import Bench, measure_ais_schedule, procedure


@pytest.mark.ais
@procedure(
    "ais",
    takes=lambda plan: 60 * plan.number("ais.bursts") + 240,
    measures=["ais.messages_per_burst", "ais.spacing_s", "ais.period_s", "ais.active_text", "ais.hex_id_text"],
)
def test_our_ais_schedule(bench: Bench) -> None:
    """Every packet of a whole cycle of bursts is captured, timed and decoded. The oscilloscope watches the 406 MHz
    detector meanwhile, so that a message omitted for a 406 MHz burst is allowed, and counted. Any packet that is
    outside a limit of the transmitter or the frame, Message 14 included, is recorded too."""
    measure_ais_schedule(bench, round(bench.number("ais.bursts")))
