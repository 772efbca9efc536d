"""Switch frames that take `ROUTe:CLOSe`: Keysight 34980A, L4445A, L4490A and 34970A, and R&S OSP."""

import re
from collections.abc import Iterable, Mapping

from instruments.scpi import ScpiDriver
from instruments.switches.base import SwitchDriver
from instruments.transport import Link

Relays = tuple[str, ...]
"""The entries of a channel list, one for each relay: `3201` on a Keysight, `F01M02(0501)` on an OSP."""

_ENTRY = r"\d{3,4}|F\d\d[AM]\d\d\(\d{4,5}(?:,\d{4,5})*\)"
_LIST = rf"\(@(?:{_ENTRY})(?:,(?:{_ENTRY}))*\)"
_WITH_INDICATORS = re.compile(r"34980A|L44\d\dA", re.IGNORECASE)
_ANSWERS = {"yes": True, "true": True, "on": True, "no": False, "false": False, "off": False}
_CHANNELS_FORM = "a different channel list for each port, such as (@3201), (@3202)"


class ScpiRoute(SwitchDriver, ScpiDriver):
    driver_name = "scpi-route"
    models = r",\s*(34980A|L4445A|L449[01]A|3497[02]A|OSP[\w-]*),"
    option_names = ("channels", "no_port", "open_first", "indicators")
    settling_s = 0.05
    """After the frame has reported the move complete. Coaxial switches take 15 to 25 ms."""

    def __init__(self, link: Link, options: Mapping[str, str]) -> None:
        super().__init__(link, options)
        if "channels" not in options:
            raise link.error(f"the option channels is missing; give {_CHANNELS_FORM}")
        self._ports: list[Relays] = self.option("channels", [], _channel_lists, _CHANNELS_FORM)
        self._no_port = self.option("no_port", None, _channel_list, "one channel list, such as (@3207)")
        self._opens_first = self.option("open_first", False, _answer, "yes or no")
        self._has_indicators = self.option("indicators", True, _answer, "yes or no")
        self._verifying = False

    @property
    def ports(self) -> int:
        return len(self._ports)

    def prepare(self) -> None:
        super().prepare()
        self._verifying = False
        self._refuse_virtual_mode()

    def move(self, port: int | None) -> None:
        self._start_verifying()
        to_close = self._no_port if port is None else self._ports[port - 1]
        if to_close is None and self._is_osp:
            raise self.link.error("an OSP opens nothing; give the channel list that connects no port as no_port")
        commands = []
        if to_close is None or self._opens_first:
            to_open = [relay for relay in self._relays() if relay not in (to_close or ())]
            commands += [f":ROUT:OPEN {_listed(to_open)}"] if to_open else []
        if to_close is not None:
            commands.append(f":ROUT:CLOS {_listed(to_close)}")
        self.apply(*commands)

    def selected(self) -> int | None:
        self._refuse_virtual_mode()
        self._start_verifying()
        closed = self._closed_relays()
        connected = [port for port, relays in enumerate(self._ports, start=1) if closed >= set(relays)]
        if len(connected) > 1:
            raise self.link.error(
                f"the ports {' and '.join(map(str, connected))} are connected at once; if closing one does not open "
                "the others, give the option open_first: yes"
            )
        if connected:
            return connected[0]
        # Half a port may carry RF, unless the list for no port shows that the way is cut.
        if closed and not (self._no_port and all(self._are_closed(self._no_port))):
            raise self.link.error(f"{_listed(sorted(closed))} is closed, which is only a part of a port")
        return None

    @property
    def _is_osp(self) -> bool:
        return self.identity.model.upper().startswith("OSP")

    def _relays(self) -> list[str]:
        """Those of all ports, each once."""
        return list(dict.fromkeys(relay for relays in self._ports for relay in relays))

    def _closed_relays(self) -> set[str]:
        """Each port is asked for apart, since an OSP's ports are different positions of the same relay."""
        closed: set[str] = set()
        for relays in self._ports:
            closed.update(relay for relay, is_closed in zip(relays, self._are_closed(relays), strict=True) if is_closed)
        return closed

    def _are_closed(self, relays: Relays) -> list[bool]:
        query = f":ROUT:CLOS? {_listed(relays)}"
        states = self.ask_numbers(query, len(relays))
        if not set(states) <= {0, 1}:
            self.unexpected(",".join(f"{state:g}" for state in states), query)
        return [state == 1 for state in states]

    def _start_verifying(self) -> None:
        """Have the frame read the switch's indicators. Otherwise it only tells what it last drove."""
        if self._verifying or not (self._has_indicators and _WITH_INDICATORS.fullmatch(self.identity.model)):
            return
        self.link.write(f":ROUT:CHAN:VER ON,{_listed(self._relays())}")
        self.await_completion()
        if errors := self.take_errors():
            raise self.link.error(
                f"it cannot verify these channels ({errors[0]}); correct channels, or give the option indicators: no"
            )
        self._verifying = True

    def _refuse_virtual_mode(self) -> None:
        if self._is_osp and self.ask_flag(":CONF:VIRT?"):
            raise self.link.error("it is in virtual mode, in which no relay moves; switch that off on its panel")


def _listed(relays: Iterable[str]) -> str:
    return f"(@{','.join(relays)})"


def _channel_lists(text: str) -> list[Relays]:
    """The lists in a text. Ranges and path names are not taken, since the number of relays must be known."""
    written = re.sub(r"\s*([(),;@])\s*", r"\1", text.strip().upper())
    if not re.fullmatch(rf"(?:{_LIST}[,;]?)+", written):
        raise ValueError(text)
    lists = [_relays_in(each) for each in re.findall(_LIST, written)]
    if len(set(map(frozenset, lists))) < len(lists):
        raise ValueError(text)
    return lists


def _relays_in(channel_list: str) -> Relays:
    relays = []
    for entry in re.findall(_ENTRY, channel_list):
        module, _, positions = entry.removesuffix(")").partition("(")
        relays += [f"{module}({position})" for position in positions.split(",")] if positions else [entry]
    return tuple(relays)


def _channel_list(text: str) -> Relays:
    (relays,) = _channel_lists(text)
    return relays


def _answer(text: str) -> bool:
    return _ANSWERS[text.lower()]
