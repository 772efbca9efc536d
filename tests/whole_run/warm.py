"""Imported once by the server that forks the bench's processes, so that none of them pays for these imports and schemas."""

import importlib
import pkgutil

import pyvisa_py
import scipy.fft

import bench.measure
import bench.signals
from bench.setup.loading import SIMULATED, load_setup
from tests.campaigns import warm

LOADED = [
    warm,
    pyvisa_py,
    scipy,
    load_setup(SIMULATED, "example:epirb"),
    *(
        importlib.import_module(module.name)
        for package in (bench.measure, bench.signals)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    ),
]
