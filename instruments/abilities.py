"""What an analyzer can do. Capturing I/Q and sweeping are separate abilities, and an instrument may have either."""

from enum import Flag, auto


class Ability(Flag):
    IQ = auto()
    """Triggered and untriggered captures of complex samples."""
    SWEEP = auto()
    """Calibrated traces of level against frequency or time."""


def abilities_of(driver: object) -> Ability:
    """The abilities of an analyzer's driver, on the instrument that it has open."""
    found = Ability(0)
    if getattr(driver, "max_iq_samples", 0) > 0:
        found |= Ability.IQ
    if callable(getattr(driver, "sweep", None)):
        found |= Ability.SWEEP
    return found
