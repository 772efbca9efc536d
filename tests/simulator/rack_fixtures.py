"""Fixtures that put one emulated instrument in a room and close everything afterwards."""

from contextlib import ExitStack, closing

import pytest

from bench.simulator.emulators import MODELS, Rack
from instruments.catalog import Connection, connect
from tests.simulator.rack_support import Client

ENDINGS = {"espec-p300": "\r\n", "weiss-simserv": "\r"}


class Station:
    """One instrument in a room, to be reached by plain socket or through its driver."""

    def __init__(self, stack, room, model, seed, faults):
        self._stack, self.room, self.clock = stack, room, room.clock
        self.role = next(role for role, models in MODELS.items() if model in models)
        self.rack = stack.enter_context(Rack(room, seed=seed, models={self.role: model}, faults=faults or {}))
        self.endpoint = self.rack.connections[self.role]

    def client(self, address=None):
        client = Client(address or self.endpoint.address, ENDINGS.get(self.endpoint.driver, "\n"))
        return self._stack.enter_context(closing(client))

    def driver(self, *, named=True, timeout_s=10.0):
        endpoint = self.endpoint
        name = endpoint.driver if named else None
        connection = Connection(self.role, endpoint.address, name, timeout_s=timeout_s, options=endpoint.options)
        return self._stack.enter_context(closing(connect(connection, self.clock)))


@pytest.fixture
def emulate():
    with ExitStack() as stack:
        yield lambda room, model, seed=1, faults=None: Station(stack, room, model, seed, faults)
