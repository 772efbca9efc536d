"""IMO MSC.471(101) A2.3.11 and A2.3.14 to A2.3.16: what an EPIRB must have."""

import pytest

from bench.control.bench import Bench
from bench.pytest_run.marker import procedure


@pytest.mark.homing
@pytest.mark.ais
@pytest.mark.gnss
@pytest.mark.light
@procedure("satellite", roles=[], takes=lambda plan: 0)
def test_equipment(bench: Bench) -> None:
    """A part that the declaration leaves out is not measured, so its absence is recorded here as a failure."""
    beacon = bench.setup.beacon
    on_121_5 = any(carrier.frequency_hz < 200e6 for carrier in bench.setup.carriers("homing"))
    for name, declared in {"homing": on_121_5, "gnss": beacon.gnss, "ais": beacon.ais, "light": beacon.light}.items():
        bench.recorder.add(f"declared.{name}", bool(declared), {})
