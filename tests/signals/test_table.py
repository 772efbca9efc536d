import pytest

from bench.setup.beacon_file import BeaconFile
from bench.signals.table import SIGNALS
from limits.files import shipped_quantities
from limits.loading import TRAITS, parameter_names


@pytest.mark.parametrize("signal", SIGNALS.values(), ids=SIGNALS)
def test_everything_that_the_table_names_exists(signal):
    ids = {signal.present_id, signal.power_id, signal.frequency_id, signal.identity_id, *signal.history_ids}
    ids |= {name for figure in signal.figures.values() for name in figure.limits_of}
    parameters = {signal.channels}
    if signal.mask:
        ids.add(signal.mask.margin_id)
        parameters.add(signal.mask.parameter)
    assert ids - {""} <= set(shipped_quantities())
    assert parameters - {""} <= parameter_names()
    assert signal.trait in BeaconFile.model_fields
    assert {
        signal.trait,
        *(trait for each in signal.recorded for trait in (each.trait, *each.assumed_traits)),
    } <= TRAITS
