import pytest

from limits.errors import InputError
from limits.loading import load_limits

HOMING = ["homing", "homing-only", "class-2"]


def loaded(tmp_path, text, traits=HOMING):
    path = tmp_path / "ours.yaml"
    path.write_text(text, encoding="utf-8")
    return load_limits(traits, [str(path)])


def test_an_edition_takes_the_place_of_the_other_also_where_it_is_included():
    limits = load_limits(["homing", "satellite", "t001", "long", "class-2"], ["m.690-2"])
    clauses = {clause.id: clause for clause in limits.clauses}
    assert not [name for name in clauses if name.startswith("M.690-3")]
    assert clauses["MSC.471:B4.2"].includes == tuple(f"M.690-2:{letter}" for letter in "abcde")
    assert [limit.one_of for limit in limits.applying("homing.direction", {})] == [
        ("up", "down"),
        ("up", "down", "mixed"),
    ]


def test_an_override_is_applied_listed_and_loses_its_standing(tmp_path):
    limits = loaded(
        tmp_path,
        "overrides:\n"
        "  M.690-3/homing.depth: {above: 90 %, reason: Contract}\n"
        "  operating.soak_h: {value: 16, reason: Heavy housing}\n"
        "  T.001/406.power_dbm: {min: 36, reason: For another beacon}\n",
    )
    (depth,) = limits.applying("homing.depth", {})
    assert (depth.low, depth.low_inclusive, depth.standing) == (0.9, False, "laboratory")
    assert limits.number("operating.soak_h") == 16
    assert [(each.target, each.reason) for each in limits.overrides] == [
        ("M.690-3/homing.depth", "Contract"),
        ("operating.soak_h", "Heavy housing"),
    ]


OWN = "id: X\ntitle: Ours\nclauses: {'X:1': {requirement: R, procedures: [sweep]}}\nlimits:\n  "


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("overrides: {M.690-3/homing.dept: {min: 0.9, reason: r}}", "did you mean M.690-3/homing.depth"),
        ("overrides: {M.690-3/homing.depth: {min: 0.9}}", "reason: is missing"),
        ("overrides: {M.690-3/homing.depth: {min: 3 kHz, reason: r}}", r"overrides\.M\.690-3/homing\.depth\.min"),
        ("overrides: {M.690-3/homing.depth: {min: .nan, reason: r}}", r"homing\.depth\.min"),
        ("overrides: {M.690-3/homing.sweep_rate_hz: {min: 5, reason: r}}", "lower bound is above"),
        ("overrides: {M.690-3/homing.depth: {value: 0.9, reason: r}}", "a limit takes"),
        ("overrides: {homing.mask: {value: 3, reason: r}}", "same form"),
        ("parameters: {ambient_c: {value: 20, standing: laboratory}}", "change it under overrides"),
        (OWN + "homing.depth: {clauses: ['X:1'], standing: laboratory}", "give one kind of limit"),
        (OWN + "homing.deep: {clauses: ['X:1'], min: 1, standing: laboratory}", "not a measurement id"),
        (OWN + "homing.depth: {clauses: ['X:2'], min: 1, standing: laboratory}", "X:2 is not a clause"),
        (OWN + "homing.depth: {applies: [homer], min: 1, standing: laboratory}", "homer is not a trait"),
        ("id: M.690-3\nfamily: other\ntitle: Ours", "another set is called M.690-3"),
        ("quantities: {homing.on_time_s: {title: On, unit: h}}", "it is measured in s"),
        ("id: X\ntitle: Ours\nclauses: {'X:1': {requirement: R}}", "nothing shows it"),
        ("id: X\ntitle: T\nclauses: {'X:1': {requirement: R, includes: ['X:1']}}", "include each other"),
    ],
)
def test_a_mistake_is_refused_with_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, text)


@pytest.mark.parametrize("text", ["", "# overrides:\n", "overrides:\n", "overrides: {}", "format: 1\nid: X\ntitle: T"])
def test_a_file_that_changes_nothing_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"ours\.yaml: holds no overrides"):
        loaded(tmp_path, text)


def test_an_unknown_set_is_refused_with_the_shipped_names():
    with pytest.raises(InputError, match=r"EN300067: no such limits file.*EN300066"):
        load_limits(HOMING, ["EN300067"])


def test_a_measurements_selectors_are_the_conditions_that_its_limits_name(saved):
    ours = saved(
        "id: OURS\ntitle: Ours\nlimits:\n"
        "  dsc.index@cold: {when: {setpoint_c: -20, supply_v: 9}, min: 1.9, standing: laboratory}\n"
        "  dsc.index@hot: {when: {setpoint_c: 55, load: open}, min: 1.9, standing: laboratory}\n",
        "ours.yaml",
    )
    limits = load_limits({"dsc", "class-2"}, [str(ours)])
    assert limits.selectors("dsc.index") == ("load", "setpoint_c", "supply_v")
    assert limits.selectors("dsc.mmsi") == limits.selectors("homing.depth") == ()
