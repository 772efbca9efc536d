"""A question that nobody answers for a while."""

import io
from contextlib import nullcontext

import pytest

from bench.errors import BenchError, RunStopped
from bench.run import waiting
from reports.record import read_run
from tests.support import harness


class Absence:
    """An operator who takes `minutes` over each question, on the bench's clock and the computer's alike."""

    def __init__(self, session, monkeypatch, minutes):
        self.session, self.questions, self.notices = session, [], []
        self._minutes = self._left = minutes
        monkeypatch.setattr(waiting, "_typed_within", self._typed)
        monkeypatch.setattr(waiting, "time", self)
        monkeypatch.setattr("sys.stdin", io.StringIO("\n" * 9))
        monkeypatch.setattr(session.notices, "send", lambda title, body: self.notices.append(body))
        self.operator = waiting.AwaitedOperator(nullcontext)
        self.operator.session = session

    def monotonic(self):
        return self.session.bench.now_s()

    def _typed(self, duration_s):
        if self._left:
            self._left -= 1
            self.session.bench.clock.sleep(60)
            return False
        run = read_run(self.session.request.folder)
        self.questions.append((run.resume["question"], self.monotonic() - run.progress.time_s))
        self._left = self._minutes
        return True


def logged(session):
    return [values["chamber.temperature_c"] for _, _, values in read_run(session.request.folder).history()]


def test_one_notice_goes_out_and_the_record_shows_the_question_and_goes_on_logging(tmp_path, monkeypatch):
    with harness.opened(tmp_path) as (_, session):
        absence = Absence(session, monkeypatch, minutes=30)
        session.bench.chamber.start_ramp(-20, 1 / 60)
        absence.operator.do("confirm", None, "Fit a fresh battery.")
        ((question, stale_s),) = absence.questions
        assert (question.startswith("Fit a fresh battery."), stale_s < 61, absence.notices) == (True, True, [question])
        assert len(logged(session)) >= 29
        assert read_run(session.request.folder).resume["question"] == ""


def test_somebody_at_the_bench_gets_no_notice_and_no_further_question(tmp_path, monkeypatch):
    with harness.opened(tmp_path) as (_, session):
        absence = Absence(session, monkeypatch, minutes=0)
        absence.operator.do("switch", "on", "Activate the beacon.")
        assert (len(absence.questions), absence.notices) == (1, [])


def test_a_timed_action_waits_for_the_operator_first_and_then_leaves_the_instruments_alone(tmp_path, monkeypatch):
    with harness.opened(tmp_path) as (_, session):
        absence = Absence(session, monkeypatch, minutes=10)
        session.bench.chamber.start_ramp(-20, 1 / 60)
        session.bench.clock.sleep(3600)
        absence.operator.do("switch", "on", "Activate the beacon.")
        assert [question.split()[0] for question, _ in absence.questions] == ["Come", "Activate"]
        assert max(stale_s for _, stale_s in absence.questions) < 61
        assert len(logged(session)) == 10


def test_an_alarm_and_the_deadline_do_not_wait_for_the_answer(tmp_path, monkeypatch):
    with harness.opened(tmp_path, truth={"fault.alarm": 300}) as (_, session):
        absence = Absence(session, monkeypatch, minutes=30)
        session.bench.chamber.start_ramp(-20, 1 / 60)
        with pytest.raises(BenchError, match="alarm"):
            absence.operator.do("confirm", None, "Fit a fresh battery.")
        absence.operator = waiting.AwaitedOperator(nullcontext)
        absence.operator.session, session.station.until_s = session, session.bench.now_s() + 300
        with pytest.raises(RunStopped, match="--until"):
            absence.operator.do("switch", "on", "Activate the beacon.")
        assert absence.questions == []
