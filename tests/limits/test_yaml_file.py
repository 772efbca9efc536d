from typing import Annotated, Literal

import pytest
from pydantic import Field

from limits.errors import InputError
from limits.parsing.fields import Decibels, Hertz, Ratio, Text
from limits.parsing.yaml_file import Strict, load_model, read_yaml, validate


class Instrument(Strict):
    address: Text
    serial_number: Text | None = None


class Cable(Strict):
    kind: Literal["cable"]
    loss: Decibels


class Range(Strict):
    kind: Literal["open-site"]
    band: tuple[Hertz, Annotated[Hertz, Field(gt=0)]]


class Bench(Strict):
    instruments: dict[str, Instrument | Literal["operator"]] = Field(default_factory=dict)
    paths: tuple[Annotated[Cable | Range, Field(discriminator="kind")], ...] = ()
    rules: dict[Literal["homing", "dsc"], Literal["guard-band", 4]] = Field(default_factory=dict)


def test_values_stay_as_typed(saved):
    text = "a: [002320001, no, 1.10, 48:00:00, 1e6, 2026-12-20, 'null', '']\nb:\nc: ~\nd: NULL\n406: x\n"
    typed = ["002320001", "no", "1.10", "48:00:00", "1e6", "2026-12-20", "null", ""]
    assert read_yaml(saved(text)) == {"a": typed, "b": None, "c": None, "d": None, "406": "x"}


def test_aliases_and_merges(saved):
    data = read_yaml(saved("---\na: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}\nc: *a\n---\n"))
    assert data == {"a": {"x": "1", "y": "2"}, "b": {"x": "1", "y": "3"}, "c": {"x": "1", "y": "2"}}
    assert data["a"] is not data["c"]


def test_keys_and_choices_match_in_any_case_and_the_dump_validates_again(saved):
    text = (
        "INSTRUMENTS:\n  Scope: {Address: Here, Serial Number: 007}\n  Oven: Operator\n"
        "paths:\n- {Kind: ' Open Site', band: [1 MHz, 2e6]}\nrules: {Homing: GUARD-BAND, dsc: 4}\n"
    )
    bench = load_model(saved(text), Bench)
    assert bench.instruments == {"Scope": Instrument(address="Here", serial_number="007"), "Oven": "operator"}
    assert (bench.paths[0].band, bench.rules) == ((1e6, 2e6), {"homing": "guard-band", "dsc": 4})
    assert validate(bench.model_dump(mode="json"), Bench, "record") == bench


@pytest.mark.parametrize("text", ["", "# nothing yet\n", "instruments:\npaths:\n"])
def test_empty_blocks(saved, text):
    assert load_model(saved(text), Bench) == Bench()


def test_a_misspelt_key_is_named_first():
    with pytest.raises(InputError) as caught:
        validate({"instruments": {"analyzer": {"adress": "x"}}}, Bench, "bench.yaml")
    assert str(caught.value) == (
        "bench.yaml: instruments.analyzer.adress: unknown key; did you mean address? (and 1 more fault)"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rules: {}\nPaths:\n- kind: cable\n  loss: 3 V\n", r"line 4: paths\[1\].loss: '3 V' has the wrong unit"),
        ("paths:\n- kind: cable\n", r"line 2: paths\[1\].loss: is missing"),
        ("paths:\n- kind: wire\n", r"line 2: paths\[1\]: 'wire' is not a choice"),
        ("paths:\n- {kind: open-site, band: [1, -1]}\n", r"line 2: paths\[1\].band\[2\]: .* greater than 0"),
        ("instruments:\n  a: robot\n", "line 2: instruments.a: 'robot' is not a choice here; write 'operator'"),
        ("zzz: 1\n", "line 1: zzz: unknown key; the keys here are instruments, paths, rules"),
        ("- a\n", "must be a block of keys"),
        ("rules: {}\npaths: []\nrules: {}\n", "line 3: the key 'rules' is also on line 1"),
        ("rules: {}\nRules: {}\n", "line 2: Rules: is given twice"),
        ("rules: !!set {}\n", "line 1: tags"),
        ("rules: {}\n---\npaths: []\n", "line 3: a second document"),
        ("rules:\n\tdsc: 4\n", "line 2: .*spaces in place of tabs"),
        ("a: &a [*a]\n", "line 1: no finished anchor"),
        ("[a]: 1\n", "line 1: a key must be plain text"),
        ("[" * 1000, "line 1: is nested more than 32"),
        ("a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(40)), r"line \d+: is nested"),
        ("a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9)), "line 7: holds over"),
    ],
    ids=lambda value: value[:24],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=f"bench.yaml: {message}"):
        load_model(saved(text, "bench.yaml"), Bench)


class Wiring(Strict):
    losses: tuple[Text, ...] = ()
    rows: tuple[tuple[Text, ...], ...] = ()
    mast: tuple[Text, Text] | None = None
    keys: dict[str, Text] = Field(default_factory=dict)
    reference_accuracy: Ratio = 0
    gain: Decibels = 0


@pytest.mark.parametrize(
    ("text", "value", "fix"),
    [
        ("losses: [30 dB, 0,8 dB]", "0,8 dB", "'0.8 dB'"),
        ("losses: [30,5 dB]", "30,5 dB", "'30.5 dB'"),
        ("losses: [30,5]", "30,5", "'30.5'"),
        ("losses: [30 dB,0,8 dB,a.csv]", "0,8 dB", "'0.8 dB'"),
        ("losses: [30, 0,5, 2]", "0,5", "'0.5'"),
        ("losses: [30,0,8]", "0,8", "'0.8'"),
        ("losses: [-1,5e-3]", "-1,5e-3", "'-1.5e-3'"),
        ("losses: [tested at 7,2 V]", "tested at 7,2 V", "'tested at 7.2 V'"),
        ("losses: [406,031,000]", "406,031", "it with no mark but a decimal point"),
        ("losses: [1.234,5 Hz]", "1.234,5 Hz", "it with no mark but a decimal point"),
        ("losses: [1,234.5 Hz]", "1,234.5 Hz", "it with no mark but a decimal point"),
        ("rows: [[3000, 7000, -20,5]]", "-20,5", "'-20.5'"),
        ("mast: [0,2, 4]", "0,2", "'0.2'"),
        ("keys: {loss: 0,8 dB, other: 1}", "0,8 dB", "'0.8 dB'"),
        ("keys: {loss: ±0,8}", "±0,8", "'±0.8'"),
    ],
)
def test_a_decimal_comma_between_brackets_is_refused(saved, text, value, fix):
    path = saved(f"# 20 °C\n{text}\n")
    for read in (lambda: load_model(path, Wiring), lambda: validate(read_yaml(path), Wiring, str(path))):
        with pytest.raises(InputError) as caught:
            read()
        assert f"line 2: between brackets the comma splits '{value}' into two values; write {fix}," in str(caught.value)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("losses: [1,2,3]", ("1", "2", "3")),
        ("losses: [30 dB,0.8 dB,2.csv]", ("30 dB", "0.8 dB", "2.csv")),
        ("losses: [0,1,0,0]", ("0", "1", "0", "0")),
        ("losses: [0.5,2]", ("0.5", "2")),
        ("losses: [30,0.5]", ("30", "0.5")),
        ("losses: [1e-3,5]", ("1e-3", "5")),
        ("losses: [W1,30 dB]", ("W1", "30 dB")),
        ("losses: [121500000,243000000]", ("121500000", "243000000")),
        ("losses: ['0,8 dB',3]", ("0,8 dB", "3")),
        ("losses:\n- 0,8 dB\n- 3", ("0,8 dB", "3")),
        ("rows: [[0,3000,-20,-20], [1, 2]]", (("0", "3000", "-20", "-20"), ("1", "2"))),
        ("mast: [1,4]", ("1", "4")),
        ("keys: {1: 2,3: 4}", {"1": "2", "3": "4"}),
        ("losses: 30,5 dB", ("30,5 dB",)),
        ("reference_accuracy: ±1e-8", 1e-8),
        ("reference_accuracy: +/- 2 ppm", 2e-6),
    ],
)
def test_lists_and_tolerances_that_leave_no_doubt(saved, text, value):
    assert getattr(load_model(saved(text), Wiring), text.partition(":")[0]) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [("losses: 30 dB, a.csv", "must be a list"), ("mast: 4", "must be a list"), ("gain: ±3 dB", "not a number")],
)
def test_what_is_no_list_of_one_and_no_tolerance(saved, text, message):
    with pytest.raises(InputError, match=message):
        load_model(saved(text), Wiring)
