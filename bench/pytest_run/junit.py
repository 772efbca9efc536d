"""What pytest's junit.xml leaves out: an interruption, a failure that no finished test shows, and an unsafe end."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple
from xml.etree import ElementTree

from reports.files import write_whole
from reports.wording import printable


class Problem(NamedTuple):
    """A test case to add."""

    name: str
    kind: Literal["failure", "error"]
    text: str


def complete(path: Path, problems: Sequence[Problem]) -> None:
    """Add the problems to the file that pytest wrote. A failure is not added where a test has one already."""
    if not problems:
        return
    try:
        root = ElementTree.parse(path).getroot()
    except (OSError, ElementTree.ParseError):
        root = ElementTree.Element("testsuites")
    suite = root.find("testsuite")
    if suite is None:
        suite = ElementTree.SubElement(root, "testsuite", name="pytest")
    for case in suite.findall("testcase"):
        if "name" not in case.attrib:  # All that pytest writes of an interrupted test.
            suite.remove(case)
    for name, kind, text in problems:
        if kind == "error" or suite.find("testcase/failure") is None:
            case = ElementTree.SubElement(suite, "testcase", classname="epirb-bench", name=name, time="0")
            lines = [printable(line) for line in text.splitlines()]
            ElementTree.SubElement(case, kind, message=lines[0]).text = "\n".join(lines)
    for count, counted in (("tests", "testcase"), ("failures", "testcase/failure"), ("errors", "testcase/error")):
        suite.set(count, str(len(suite.findall(counted))))
    write_whole(path, ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))
