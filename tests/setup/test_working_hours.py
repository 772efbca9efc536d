import sys
import time
from datetime import UTC, datetime

import pytest

from bench.setup.loading import load_bench
from bench.setup.working_hours import WorkingHours
from limits.errors import InputError


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("08:00-17:00", "Monday to Friday, 08:00 to 17:00"),
        ("8-17", "Monday to Friday, 08:00 to 17:00"),
        ("0800 – 1700 weekdays", "Monday to Friday, 08:00 to 17:00"),
        ("8.30 a.m. to 12 PM", "Monday to Friday, 08:30 to 12:00"),
        ("9am-5:15pm (Tues - Thurs)", "Tuesday to Thursday, 09:00 to 17:15"),
        ("Mon-Sat 07:30-16:00", "Monday to Saturday, 07:30 to 16:00"),
        ("Mon, Wed, Fri 08:00-12:00", "Monday, Wednesday and Friday, 08:00 to 12:00"),
        ("Sat-Mon: 06:00-09:00", "Monday, Saturday and Sunday, 06:00 to 09:00"),
        ("Saturdays from 10:00 until 14:00", "Saturday, 10:00 to 14:00"),
        ("daily 00:00-24:00", "Monday to Sunday, 00:00 to 24:00"),
    ],
)
def test_what_people_type_is_understood_and_its_words_read_back(text, words):
    hours = WorkingHours.read(text)
    assert str(hours) == words
    assert WorkingHours.read(words) == hours


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9-5", "morning or afternoon"),
        ("1:00-5:00", "morning or afternoon"),
        ("1-5pm", "morning or afternoon"),
        ("22:00-06:00", "must end after it starts"),
        ("08:00-25:00", "25:00 is not a time"),
        ("8am-17pm", "17pm is not a time"),
        ("08:75-17:00", "write the start and the end"),
        ("T-F 08:00-17:00", "'t' does not name one day"),
        ("Mon-Mon 08:00-17:00", "one day or the whole week"),
        ("08:00-17:00 UTC", "'utc' does not name one day"),
        ("Mon 08:00-17:00 Fri", "in one place"),
        ("08:00-12:00, 13:00-17:00", "write the start and the end"),
        ("", "write the start and the end"),
    ],
)
def test_what_is_unclear_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        WorkingHours.read(text)


def local(day, hour, minute=0):
    """A moment in January 2027, whose 4th is a Monday."""
    return datetime(2027, 1, day, hour, minute).astimezone(UTC)


@pytest.mark.parametrize(
    ("moment", "start", "end"),
    [
        (local(4, 7, 59), local(4, 8), local(4, 17)),
        (local(4, 8), local(4, 8), local(4, 17)),
        (local(8, 16, 59), local(8, 16, 59), local(8, 17)),
        (local(8, 17), local(11, 8), local(11, 17)),
        (local(9, 12), local(11, 8), local(11, 17)),
    ],
)
def test_the_next_start_and_the_end_of_its_day(moment, start, end):
    hours = WorkingHours.read("08:00-17:00")
    assert (hours.cover(moment), hours.next_start(moment), hours.end_after(moment)) == (moment == start, start, end)


@pytest.mark.skipif(sys.platform == "win32", reason="The time zone of a process cannot be changed")
def test_the_hours_follow_the_wall_clock_into_summer_time(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        monday = WorkingHours.read("08:00-17:00").next_start(datetime(2027, 3, 26, 16, tzinfo=UTC))
    time.tzset()
    assert monday == datetime(2027, 3, 29, 6, tzinfo=UTC)


def test_the_bench_file_takes_them(tmp_path):
    path = tmp_path / "bench.yaml"
    path.write_text("simulator: {}\nworking_hours: Mon-Sat 07:30-16:00\n", encoding="utf-8")
    bench = load_bench(str(path))[1]
    assert bench.working_hours == WorkingHours.read("Mon-Sat 07:30-16:00")
    assert type(bench).model_validate(bench.model_dump(mode="json")) == bench
    path.write_text("simulator: {}\nworking_hours: 9-5\n", encoding="utf-8")
    with pytest.raises(InputError, match="working_hours: morning or afternoon"):
        load_bench(str(path))
