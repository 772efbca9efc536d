"""Every setting of the simulated world: its form, default and meaning."""

from bench.simulator.keys import body, dsc, homing, laboratory, locating, satellite
from bench.simulator.keys.forms import Key, Value

__all__ = ["TABLE", "Key", "Value"]

TABLE = (*homing.TABLE, *satellite.TABLE, *locating.TABLE, *dsc.TABLE, *body.TABLE, *laboratory.TABLE)
