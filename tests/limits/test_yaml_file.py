from typing import Annotated, Literal

import pytest
from pydantic import Field

from limits.errors import InputError
from limits.parsing.fields import Decibels, Hertz, Text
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
