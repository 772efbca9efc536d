"""Imported once by the server that forks the bench's processes, so that none of them pays for these imports."""

import importlib
import pkgutil

import bench.measure
import bench.signals
from tests.campaigns import warm

LOADED = [
    warm,
    *(
        importlib.import_module(module.name)
        for package in (bench.measure, bench.signals)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    ),
]
