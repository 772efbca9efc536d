import pytest

from limits.errors import InputError
from limits.parsing.text import read_text

TEXT = "level: 20 dBµV\nroom: -20 °C\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(saved, encoding, line_end):
    assert read_text(saved(TEXT.replace("\n", line_end).replace("0 ", "0\u00a0").encode(encoding))) == TEXT


def test_a_stray_byte_leaves_the_rest_as_utf_8(saved):
    assert read_text(saved(TEXT.encode("utf-8") + "é".encode("cp1252"))) == TEXT + "é"


def test_padding_is_dropped_without_joining_numbers(saved):
    assert (
        read_text(saved(b"first,12.5\0,30\x0040\0\nthe second line\n\0\0\x1a")) == "first,12.5,30 40\nthe second line\n"
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (b"\x89PNG\r\n\x1a\n\x00\x01", "binary"),
        (b"a\nb" + bytes(600) + b"c", "line 2: .*blanked"),
        (bytes(1001), "over the limit of 1000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(saved, data, message):
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        read_text(saved(data), max_bytes=1000)


def test_only_files_are_read(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
