"""Mini-Circuits RC series with SP4T or SP6T switches, on their Telnet port."""

import re
from collections.abc import Mapping

from instruments.roles import Identity
from instruments.switches.base import SwitchDriver, port_in_words
from instruments.transport import Framing, Link

_MODEL = re.compile(r"MN=(?P<model>RC-(?P<switches>\d)SP(?P<ports>[46])T\S*)")
_LETTERS = "ABCDEFGH"
_NO_PORT = 0
_DONE = "1"
_REFUSALS = {"0": "it failed", "2": "its 24 V supply is missing", "4": "there is no such state"}


class MiniCircuitsRc(SwitchDriver):
    """The state that it reads back is the controller's. No contact is sensed."""

    driver_name = "mini-circuits-rc"
    framing = Framing(ending="\r\n", reply_ending="\n\r", greeting="\n")
    option_names = ("switches",)
    settling_s = 0.25
    """The longest wait in a public driver, and ten times what the contacts should need."""

    def __init__(self, link: Link, options: Mapping[str, str]) -> None:
        super().__init__(link, options)
        self._switches = self.option("switches", ["A"], _letters, "letters such as A, or A, B")
        self._ports = 0

    @property
    def ports(self) -> int:
        return self._ports

    def identify(self) -> Identity:
        reply = self.link.query("MN?")
        if (found := _MODEL.fullmatch(reply)) is None:
            raise self.wrong_model(reply)
        fitted = _LETTERS[: int(found["switches"])]
        if lacking := [letter for letter in self._switches if letter not in fitted]:
            raise self.link.error(f"the {found['model']} has no switch {lacking[0]}; correct the option switches")
        self._ports = int(found["ports"])
        if not (serial := self.link.query("SN?")).startswith("SN="):
            self.unexpected(serial, "SN?")
        return Identity("Mini-Circuits", found["model"], serial.removeprefix("SN="), self.link.query("FIRMWARE?"))

    def move(self, port: int | None) -> None:
        for letter in self._switches:
            command = f"SP{self._ports}T{letter}:STATE:{port or _NO_PORT:d}"
            reply = self.link.query(command)
            if reply in _REFUSALS:
                raise self.link.error(f"it refused {command!r}: {_REFUSALS[reply]}")
            if reply != _DONE:
                self.unexpected(reply, command)

    def selected(self) -> int | None:
        states = {letter: self._state(letter) for letter in self._switches}
        if len(set(states.values())) > 1:
            found = ", ".join(f"{letter} is on {port_in_words(port)}" for letter, port in states.items())
            raise self.link.error(f"its switches should move together, but {found}")
        return states[self._switches[0]]

    def _state(self, letter: str) -> int | None:
        query = f"SP{self._ports}T{letter}:STATE?"
        reply = self.link.query(query)
        if reply not in map(str, range(self._ports + 1)):
            self.unexpected(reply, query)
        return None if int(reply) == _NO_PORT else int(reply)


def _letters(text: str) -> list[str]:
    letters = text.upper().replace(",", " ").split()
    are_distinct = len(set(letters)) == len(letters)
    if not (letters and are_distinct and set(letters) <= set(_LETTERS)):
        raise ValueError(text)
    return letters
