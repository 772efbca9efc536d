import runpy
from dataclasses import replace

import pytest

from bench.offline import examiners
from bench.signals import table


@pytest.mark.parametrize(
    "changed",
    [replace(table.LIGHT, recorded=table.DSC.recorded), replace(table.DSC, recorded=())],
    ids=["no examiner", "no choice of --signal"],
)
def test_a_signal_that_is_in_one_table_and_not_the_other_fails_on_import(monkeypatch, changed):
    monkeypatch.setitem(table.SIGNALS, changed.name, changed)
    with pytest.raises(ImportError, match=f"^{changed.name}: a signal needs both"):
        runpy.run_path(examiners.__file__)
