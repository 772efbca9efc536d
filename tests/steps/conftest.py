import pytest

from bench.simulator.plant.controls import SupplyOutput


@pytest.fixture
def battery_spans_s(monkeypatch):
    """Fills with [from, until] for each time that the simulated beacon truly ran on its battery."""
    spans_s, change = [], SupplyOutput.change

    def change_and_note(output, **settings):
        timeline = output._timeline
        was_active = timeline.state.active
        change(output, **settings)
        if timeline.state.source != "battery" or timeline.state.active == was_active:
            return
        if was_active:
            spans_s[-1].append(timeline.clock.now_s())
        else:
            spans_s.append([timeline.clock.now_s()])

    monkeypatch.setattr(SupplyOutput, "change", change_and_note)
    return spans_s
