"""The transport beside PyVISA's defaults, against a server on loopback."""

import contextlib
import time

import numpy as np
import pyvisa

from instruments.transport import Link
from tests.benchmarks.rows import Speed, median_s
from tests.instruments.loopback import Loopback, RealTimer, block

QUERIES = 5000


def speed() -> list[Speed]:
    # Noise, not zeros: the line feeds in it are what slows PyVISA down.
    noise = np.random.default_rng(1).standard_normal(8_000_000, dtype=np.float32)
    megabytes = noise.nbytes / 1e6
    with contextlib.closing(Loopback({"DATA?": block(noise.tobytes()), "A?": b"+0\n"})) as server:
        link = Link("analyzer", server.address, RealTimer())
        link.open()
        with contextlib.closing(link):
            assert np.array_equal(link.query_block("DATA?", noise.nbytes).view("<f4"), noise)
            ours_s = median_s(lambda: link.query_block("DATA?", noise.nbytes))
            our_query_s = _query_s(link.query)
        with pyvisa.ResourceManager("@py").open_resource(server.address, read_termination="\n", timeout=60_000) as peer:
            peers_s = median_s(lambda: peer.query_binary_values("DATA?"), repeats=3)
            peer_query_s = _query_s(peer.query)
    return [
        Speed(
            "A 32 MB block of noise through the transport",
            f"{megabytes / ours_s:.0f} MB/s",
            f"PyVISA's `query_binary_values` with its defaults {megabytes / peers_s:.0f} MB/s",
        ),
        Speed(
            "One short query, the client's processor time",
            f"{our_query_s * 1e6:.0f} µs",
            f"PyVISA {peer_query_s * 1e6:.0f} µs",
        ),
    ]


def _query_s(query):
    start_s = time.thread_time()
    for _ in range(QUERIES):
        query("A?")
    return (time.thread_time() - start_s) / QUERIES
