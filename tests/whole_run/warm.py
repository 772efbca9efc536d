"""Imported once by the server that forks the bench's processes, so that none of them pays for what is loaded here."""

import importlib
import pkgutil
import warnings

import bench.measure
import bench.signals
from bench.setup.loading import SIMULATED, load_setup
from tests.campaigns import warm

_IMPORTED_LATE = ["pyvisa_py", "scipy.fft", "scipy.special"]
_ANALYSES = [
    module.name
    for package in (bench.measure, bench.signals)
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
]

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "GPIB library not found")
    LOADED = [warm, load_setup(SIMULATED, "example:epirb"), *map(importlib.import_module, _IMPORTED_LATE + _ANALYSES)]
