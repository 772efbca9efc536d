import pytest
from pydantic import TypeAdapter, ValidationError

from bench.setup.identities import HexId, Mmsi


def test_identities_keep_their_zeros_and_lose_their_spaces():
    assert TypeAdapter(Mmsi).validate_python("00 232 0001") == "002320001"
    assert TypeAdapter(HexId).validate_python("abcde 01234 56789") == "ABCDE0123456789"


@pytest.mark.parametrize(
    ("kind", "typed", "message"), [(Mmsi, "2320001", "nine digits"), (HexId, "ABCDE012345678O", "not a Hex ID")]
)
def test_refusals(kind, typed, message):
    with pytest.raises(ValidationError, match=message):
        TypeAdapter(kind).validate_python(typed)


def test_the_schema_admits_numbers_and_text():
    assert {option["type"] for option in TypeAdapter(Mmsi).json_schema()["anyOf"]} == {"number", "string"}
