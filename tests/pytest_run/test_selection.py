"""Which procedures a run takes on, and which it refuses before anything is switched on."""

import re

import pytest

from bench import api
from bench.run.plan import Procedure
from bench.run.procedure_check import check_declaration, check_names
from bench.run.simulated_bench import ScriptedOperator
from bench.setup.loading import EXAMPLE_BEACONS, load_setup
from limits.errors import InputError
from tests.support import batches, harness
from tests.support.processes import BENCH, ROOT, call, results

OURS = """
from bench.api import procedure

@procedure({trait!r}, roles=[])
def test_ours(bench):
    bench.number({parameter!r})
"""


def _read_on(bench):
    return bench.table("homing.masc")


def parameter(bench):
    bench.number("ambiant_c")


def parameter_in_a_helper(bench):
    _read_on(bench)


def forgotten_file(bench):
    bench.number("ours.wait")


def recorded(bench):
    bench.record(None, "homing.depth", "homing.dutty")


def value(bench):
    bench.record_value("homing.dept", 1.0)


def finding(bench):
    return api.capture_homing(bench, None).findings.values["homing.frequncy_hz"]


def another_beacons_parameter(bench):
    return bench.declaration.dsc and bench.number("dsc.bursts")


@pytest.mark.parametrize(
    ("function", "declared", "words"),
    [
        (parameter, {}, "ambiant_c is not a parameter; did you mean ambient_c?"),
        (parameter_in_a_helper, {}, "did you mean homing.mask?"),
        (forgotten_file, {}, "give that file with --limits"),
        (recorded, {}, "did you mean homing.duty?"),
        (value, {}, "did you mean homing.depth?"),
        (finding, {}, "did you mean homing.frequency_hz?"),
        (another_beacons_parameter, {"measures": ["homing.deepth"]}, "did you mean homing.depth?"),
        (another_beacons_parameter, {"takes": lambda plan: plan.hours("stowage.soak")}, "did you mean stowage.soak_h?"),
        (another_beacons_parameter, {"applies": ["homming"]}, "did you mean homing?"),
        (another_beacons_parameter, {"measures_if": {"t0001": []}}, "did you mean t001?"),
        (another_beacons_parameter, {"roles": ["analyser"]}, "did you mean analyzer?"),
    ],
)
def test_a_misspelt_name_is_refused_with_the_nearest(function, declared, words):
    def check(procedure):
        check_declaration("ours", procedure)
        check_names("ours", procedure, function, load_setup("simulated", "example:homing"))

    with pytest.raises(InputError, match=f"^procedure ours: .*{re.escape(words)}"):
        check(Procedure(**declared))


@pytest.mark.parametrize("beacon", EXAMPLE_BEACONS)
def test_right_names_are_accepted(beacon):
    setup = load_setup("simulated", f"example:{beacon}")
    functions = [*harness.shipped().values(), another_beacons_parameter]
    fitting = [each for each in functions if setup.beacon.traits() & {*(harness.declared(each).applies or ["class-2"])}]
    assert len(fitting) > 5
    for function in fitting:
        check_names("", harness.declared(function), function, setup)


@pytest.mark.parametrize(
    ("trait", "name", "words"), [("homming", "ambient_c", "mean homing?"), ("homing", "ambient", "mean ambient_c?")]
)
def test_the_run_is_refused_before_anything_is_written(tmp_path, trait, name, words):
    (tmp_path / "test_ours.py").write_text(OURS.format(trait=trait, parameter=name), encoding="utf-8")
    done = call(tmp_path, *BENCH, "run", "--procedures", "test_ours.py", "-k", "ours or sweep", "--run-dir", "run")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert words in done.stderr
    assert not (tmp_path / "run").exists()


def test_a_name_that_is_put_together_ends_its_own_procedure_only(tmp_path):
    run = harness.run(tmp_path, [lambda bench: bench.number("ambient" + "_f"), "sweep"])
    assert run.states() == ["error", "finished"]
    assert "did you mean ambient_c?" in run.run.attempts[0].note


def test_a_measurement_that_a_procedure_leaves_out_keeps_its_clauses_open(tmp_path):
    @api.procedure(measures=["homing.present"], measures_if={"homing": ["homing.depth"], "dsc": ["dsc.index"]})
    def stowage(bench):
        bench.record_value("homing.present", True)

    run = harness.run(tmp_path, stowage)
    assert run.with_verdict("not-tested") == {"homing.depth"}
    assert run.status("LAB:stowage") == "not-tested"


def test_a_trait_selects_a_procedure_that_has_no_marker(tmp_path):
    (tmp_path / "test_ours.py").write_text(OURS.format(trait="homing", parameter="ambient_c"), encoding="utf-8")
    listed = call(tmp_path, *BENCH, "plan", "--procedures", "test_ours.py", "-m", "homing").stdout
    assert re.search(r"^ours ", listed, re.MULTILINE)
    assert "pattern" not in listed


def test_leaving_the_nightly_run_out_does_not_send_the_operator_home(tmp_path):
    options = ["--beacon", "example:vhf-dsc", "-k", "locating", "-m", "inspection and not (nightly or battery)"]
    call(tmp_path, *BENCH, "run", *options, "--run-dir", "run")
    assert {each["verdict"] for each in results(tmp_path / "run")["measurements"]} == {"pass"}


def test_every_shipped_procedure_names_its_measurements():
    assert [
        name
        for name, each in harness.shipped().items()
        if not (harness.declared(each).measures or harness.declared(each).measures_if)
    ] == []


def test_the_manual_describes_every_name_that_a_shipped_procedure_uses():
    manual = (ROOT / "docs" / "extending.md").read_text("utf-8").partition("## The public Python interface")[2]
    source = "".join(path.read_text("utf-8") for path in (ROOT / "procedures").glob("*.py"))
    members = set(re.findall(r"\b(?:bench|plan)\.(?:beacon\.)?([a-z_]+)", source)) - {"api"}
    assert {name for name in (*api.__all__, *members) if not re.search(rf"[`.]{name}\b", manual)} == set()


def planned(folder, *arguments):
    listed = call(folder, *BENCH, "plan", "--beacon", "example:homing", *arguments).stdout
    assert "warnings summary" not in listed
    return [line.split()[0] for line in listed.partition("Operator\n")[2].partition("In all")[0].splitlines()]


def test_a_file_that_is_named_is_all_that_runs(tmp_path):
    (tmp_path / "test_ours.py").write_text(OURS.format(trait="homing", parameter="ambient_c"), encoding="utf-8")
    assert planned(tmp_path, str(ROOT / "procedures" / "test_11_sweep.py"), "test_ours.py") == ["sweep", "ours"]


def test_own_procedures_come_before_the_move_to_the_turntable(tmp_path):
    (tmp_path / "test_ours.py").write_text(OURS.format(trait="homing", parameter="ambient_c"), encoding="utf-8")
    assert planned(tmp_path, "--procedures", "test_ours.py")[-2:] == ["ours", "pattern"]


def test_a_pattern_run_does_not_send_the_beacon_to_the_chamber_first(tmp_path, monkeypatch):
    prompts, do = [], ScriptedOperator.do

    def overheard(operator, action, value, instruction):
        prompts.append(instruction)
        do(operator, action, value, instruction)

    monkeypatch.setattr(ScriptedOperator, "do", overheard)
    units = batches.unit_files(tmp_path, serials="A")
    batches.run(batches.options(tmp_path, units, parameters={"pattern.step_deg": 90}, bench="simulated"), ["pattern"])
    listed = " ".join(prompts)
    assert "Check that the beacon is on the supply, switched off." in listed
    assert "chamber" not in listed
