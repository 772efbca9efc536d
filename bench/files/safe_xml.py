"""XML from users' files, within limits."""

from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from bench.errors import InputError

MAX_DEPTH = 32
MAX_ELEMENTS = 1_000_000
_PIECE_CHARACTERS = 1 << 16


def parse_xml(text: str, source: str) -> Element:
    """The root element, with every tag in lower case and without its namespace."""
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise InputError(f"{source}: declares a DOCTYPE or entities, which are not read; remove the declaration")
    text = text.lstrip()
    parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
    opened: list[Element] = []
    depth = 0
    try:
        for start in range(0, len(text), _PIECE_CHARACTERS):
            parser.feed(text[start : start + _PIECE_CHARACTERS])
            for event in parser.read_events():
                depth += 1 if event[0] == "start" else -1
                if event[0] == "start" and isinstance(element := event[-1], Element):
                    element.tag = element.tag.rpartition("}")[2].lower()
                    opened.append(element)
                if depth > MAX_DEPTH or len(opened) > MAX_ELEMENTS:
                    raise InputError(
                        f"{source}: has more than {MAX_DEPTH} levels or {MAX_ELEMENTS} elements; use a smaller file"
                    )
        parser.close()
    except ParseError as error:
        raise InputError(f"{source}: the XML is damaged or cut short ({error}); copy or export it again") from None
    return opened[0]
