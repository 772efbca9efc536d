"""Small records for the documents' tests, written as the bench writes them."""

from datetime import UTC, date, datetime, timedelta
from functools import cache

import numpy as np

from bench import SOFTWARE
from limits.loading import load_limits
from limits.model import DecisionRule
from reports.captures import Capture, write_capture
from reports.documents import publish
from reports.manifest import seal
from reports.model import Attempt, Attestation, Contribution, Event, Header, InstrumentUsed, Item, Progress, Reading
from reports.record import RecordWriter

START = datetime(2031, 3, 1, 8, 0, tzinfo=UTC)
HOMER = ("homing", "homing-only", "class-2")
ITEM = Item(maker="Example", model="H-1", serial="0042", firmware="1.10", traits=HOMER)
EPIRB = ITEM.model_copy(update={"traits": ("satellite", "t001", "long", "class-2", "homing", "ais", "gnss", "light")})
HOSTILE = """</style></title><script>x("&amp;")</script><img src=x onerror='x'>{{7*7}}$\\frac{$"""
ANALYZER = InstrumentUsed(
    role="analyzer", driver="x", maker="Keysight", model="N9020B", serial="MY1", calibration_due=date(2032, 1, 1)
)
limits_for = cache(load_limits)
NOMINAL = 121.5e6


def good_value(limit):
    if limit.one_of:
        return limit.one_of[-1]
    if limit.about:
        return NOMINAL
    if limit.low is not None and limit.high is not None:
        return (limit.low + limit.high) / 2
    return limit.high - 0.1 if limit.low is None else limit.low + 0.1


class Recorder:
    def __init__(self, folder, *, day=0, extra=(), item=ITEM, **header):
        folder.mkdir(parents=True)
        self.folder, self.time_s, self.attempt = folder, 0.0, None
        fields = {
            "run_id": folder.name,
            "simulated": True,
            "software": SOFTWARE,
            "started": START + timedelta(days=day),
            "item": item,
            "instruments": (ANALYZER,),
            "limits": limits_for(item.traits, tuple(extra)),
            "rule": DecisionRule(),
        }
        self.header = Header(**fields | header)
        self.writer = RecordWriter(folder, durable=False)
        self.writer.begin(self.header, self.progress())
        self.file("instruments.log", b"       0.000 analyzer > *IDN?\n")

    def progress(self, **fields):
        utc = self.header.started + timedelta(seconds=self.time_s)
        return Progress(**{"time_s": self.time_s, "utc": utc, "heartbeat": datetime.now(UTC)} | fields)

    def procedure(self, name, state="finished", **fields):
        number = self.attempt.number + 1 if self.attempt else 1
        end_s = None if state == "running" else self.time_s + 60
        self.attempt = Attempt(number=number, procedure=name, state=state, start_s=self.time_s, end_s=end_s, **fields)
        self.writer.put_attempt(self.attempt)
        self.time_s += 60
        return self

    def reading(self, name, value, uncertainty=None, **fields):
        if uncertainty:
            line = Contribution(source="Estimator", distribution="normal", standard_uncertainty=uncertainty / 2)
            fields.setdefault("budget", (line,))
        unit = self.header.limits.quantities[name].unit
        fields = {"attempt": self.attempt.number, "time_s": self.time_s, "unit": unit} | fields
        reading = Reading(id=name, value=value, uncertainty=uncertainty, **fields)
        self.last = reading.judged(self.header.limits, self.header.rule)
        self.writer.add(self.last)
        return self

    def file(self, name, content=b"samples"):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_bytes(content)
        return name

    def capture(self, number=1):
        samples = Capture(np.ones(8, np.complex64), 50e3, "sqrt-mW")
        return write_capture(self.folder, number, samples, "Samples", {}, durable=False)

    def modulation(self, depth=0.931, uncertainty=0.004):
        evidence = (self.capture(),)
        conditions = {"temperature_c": -20.1, "setpoint_c": -20.0, "supply_v": 7.2}
        self.procedure("modulation", method="Depth and duty cycle from an I/Q capture.")
        self.reading("homing.depth", depth, uncertainty, evidence=evidence, conditions=conditions, origin="capture")
        return self.reading("homing.duty", 0.41, 0.002, evidence=evidence, conditions=conditions, origin="capture")

    def passing(self, procedure, state="finished"):
        """An attempt with a good reading for each limit of the procedure's clauses."""
        self.procedure(procedure, state).reading("homing.present", True)
        clauses = {clause.id for clause in self.header.limits.clauses if procedure in clause.procedures}
        for limit in self.header.limits.limits:
            if clauses & set(limit.clauses):
                conditions = limit.when | ({limit.about: NOMINAL} if limit.about else {})
                self.reading(limit.measurement, good_value(limit), conditions=conditions)
        return self

    def campaign(self):
        """Every procedure, passed. For a homing beacon that is a run which conforms."""
        for procedure in dict.fromkeys(name for clause in self.header.limits.clauses for name in clause.procedures):
            self.passing(procedure)
        return self

    def event(self, kind, text):
        self.writer.add(Event(time_s=self.time_s, kind=kind, text=text))
        return self

    def attested(self, clause_id, passed, *, evidence=(), note="", **attestation):
        signed = Attestation(**{"by": "The operator", "when": "2031-03-01"} | attestation)
        self.procedure(f"inspection[{clause_id}]")
        return self.reading(
            "inspection.passed", passed, origin="attested", attestation=signed, evidence=evidence, note=note
        )

    def close(self, state="finished", **fields):
        self.writer.checkpoint(self.progress(state=state, **fields), {})
        self.writer.close()
        return self.folder

    def sealed(self, state="finished", **fields):
        publish(self.close(state, **fields))
        self.file("pytest.html", b"<p>log</p>")
        seal(self.folder)
        return self.folder
