import pytest

from instruments.transcript import Transcript
from tests.instruments.loopback import Loopback


@pytest.fixture
def serve():
    servers = []

    def start(replies):
        servers.append(Loopback(replies))
        return servers[-1]

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def script():
    return Transcript()
