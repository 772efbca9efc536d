"""Fixtures that put one emulated instrument in a room and close everything afterwards."""

from contextlib import ExitStack, closing

import pytest

from bench.simulator.emulators import MODELS, Rack
from instruments.catalog import Connection, connect
from instruments.wires import SerialPort
from tests.simulator.rack_support import Client

ENDINGS = {"espec-p300": "\r\n", "weiss-simserv": "\r"}


class Station:
    """One instrument in a room, to be reached by plain socket or through its driver."""

    def __init__(self, stack, room, model, seed, faults, habits, link, ideal):
        self._stack, self.room, self.clock = stack, room, room.clock
        self.role = next(role for role, models in MODELS.items() if model in models)
        habits = {f"{self.role}.{name}": str(value) for name, value in habits.items()}
        models, links = {self.role: model}, {self.role: link}
        self.rack = stack.enter_context(
            Rack(room, seed=seed, models=models, faults=faults or {}, habits=habits, links=links, ideal=ideal)
        )
        self.device = self.rack.devices[self.role]
        self.endpoint = self.rack.connections[self.role]

    def client(self, address=None):
        client = Client(address or self.endpoint.address, ENDINGS.get(self.endpoint.driver, "\n"))
        return self._stack.enter_context(closing(client))

    def driver(self, *, named=True, timeout_s=10.0):
        endpoint = self.endpoint
        name = endpoint.driver if named else None
        port = SerialPort(endpoint.baud_rate) if endpoint.baud_rate else None
        connection = Connection(
            self.role, endpoint.address, name, timeout_s=timeout_s, options=endpoint.options, serial_port=port
        )
        return self._stack.enter_context(closing(connect(connection, self.clock)))


def _stations(ideal):
    with ExitStack() as stack:

        def station(room, model, seed=1, faults=None, link="socket", **habits):
            return Station(stack, room, model, seed, faults, habits, link, ideal)

        yield station


@pytest.fixture
def emulate():
    """An instrument with the habits of a real one. Keyword arguments change them."""
    yield from _stations(ideal=False)


@pytest.fixture
def emulate_ideal():
    """An instrument with no habits but those given, for tests of exact times and levels."""
    yield from _stations(ideal=True)
