"""Which measurements each kind of capture yields, by their groups in `limits/quantities.yaml`."""

from limits.files import measurements_in

MODULATION = measurements_in("modulation")
MODULATION_ALONG_SWEEP = measurements_in("along-sweep")
SWEEP = measurements_in("sweep")
CARRIER = measurements_in("carrier")
KEYING = measurements_in("keying")
HOMING = MODULATION + SWEEP + CARRIER + KEYING

FIRST_GENERATION = measurements_in("406-burst") + measurements_in("t001-burst")
SECOND_GENERATION = measurements_in("406-burst") + measurements_in("t018-burst")
FIRST_GENERATION_SPECTRUM = measurements_in("406-spectrum")
SECOND_GENERATION_SPECTRUM = measurements_in("406-spectrum") + measurements_in("t018-spectrum")
SELF_TEST = {name.replace("self_test.", "406."): name for name in measurements_in("self-test-burst")}
"""The findings that have limits of their own in a self-test burst, and their ids there."""
STABILITY = measurements_in("stability")

DSC = measurements_in("dsc-burst")
AIS = measurements_in("ais-packet")
AIS_SCHEDULE = measurements_in("ais-schedule")
LIGHT = measurements_in("light")
TIMING_FROM_ACTIVATION = measurements_in("timing-from-activation")
TIMING = measurements_in("timing")
