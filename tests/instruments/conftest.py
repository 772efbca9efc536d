import pytest

from instruments.transcript import Transcript
from tests.instruments.loopback import Loopback


@pytest.fixture
def serve():
    servers = []

    def start(replies, greeting=b""):
        servers.append(Loopback(replies, greeting))
        return servers[-1]

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def script():
    return Transcript()
