"""What no commissioning can show. An error there looks just like the beacon's own, and needs an outside standard."""

from bench.commissioning import climate
from bench.commissioning.checklist import Checklist
from bench.measure.current import FAR_FACTOR


def list_not_shown(checklist: Checklist) -> None:
    """Add a line for each such part that this bench has, with the standard that would show it."""
    setup = checklist.bench.setup
    instruments = setup.bench.instruments
    has_photodiode = instruments.oscilloscope is not None and instruments.oscilloscope.channels.light is not None
    compared = checklist.passed(climate.AGREEMENT)
    parts = {
        "frequency reference": (
            instruments.analyzer is not None,
            "an error or a wander within the beacon's own tolerance; compare it with a frequency standard",
        ),
        "absolute level": (
            instruments.analyzer is not None and not setup.sealed,
            "an error of the conducted path within the beacon's own tolerance; check it with a calibrated source",
        ),
        "antenna factor": (
            instruments.analyzer is not None and setup.radiated is not None,
            "an error of the radiated path within the gains that a whip can have; check it with a reference antenna",
        ),
        "chamber's sensor": (
            instruments.chamber is not None,
            f"its error {'away from ambient' if compared else 'at any temperature'}; check it with a reference probe",
        ),
        "photodiode's gain": (
            has_photodiode,
            "an error of candela_per_volt reads as a brighter or dimmer light; check it with a standard lamp",
        ),
        "supply's meters": (
            setup.bench.power == "supply",
            f"a voltage that is set and read back equally wrongly, or a current within a factor of {FAR_FACTOR:g}; "
            "check both with a multimeter",
        ),
    }
    for name, (fitted, text) in parts.items():
        if fitted:
            checklist.add(name, "not shown", text)
