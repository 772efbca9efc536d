"""The beacon's own switch, on a bench with no relay, after a prompt to move it was never answered."""

import pytest

from bench.errors import RunStopped
from bench.run.simulated_bench import ScriptedOperator
from tests.support import harness

NO_RELAY = {"instruments": {"supply": {"channels": {"gnss": 1, "beacon": 2, "relay": None}}}}


@pytest.mark.parametrize("was_moved", [False, True])
@pytest.mark.parametrize("position", ["on", "off"])
def test_the_next_activation_has_it_switched_off_and_on_again(tmp_path, monkeypatch, position, was_moved):
    do, asked = ScriptedOperator.do, []

    def stopped_at_the_prompt(operator, action, value, instruction):
        if was_moved:
            do(operator, action, value, instruction)
        raise RunStopped("Ctrl-C")

    def overheard(operator, action, value, instruction):
        asked.append(value)
        do(operator, action, value, instruction)

    with harness.opened(tmp_path, bench=NO_RELAY) as (_, session):
        beacon = session.bench.beacon
        if position == "off":
            beacon.activate()
        monkeypatch.setattr(ScriptedOperator, "do", stopped_at_the_prompt)
        with pytest.raises(RunStopped):
            beacon.activate() if position == "on" else beacon.start_self_test()

        monkeypatch.setattr(ScriptedOperator, "do", overheard)
        beacon.activate()
        session.bench.clock.sleep(5)
        assert asked == ["off", "on"]
        assert beacon.current_a() > 0.005
