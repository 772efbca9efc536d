"""Imported once by the server that forks the fault trials, so that no trial pays for these imports."""

import pyais
import pyvisa

from tests.support import harness

LOADED = (pyais, pyvisa, harness.shipped())
