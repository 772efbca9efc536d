"""The captures of a series' worst values, which are held until the series ends and shows which of them to store."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bench.results.observation import Observation


class HeldCaptures:
    """Observations by the place of their value in a series. Several places may hold the same one."""

    def __init__(self) -> None:
        self._observations: dict[Hashable, Observation | None] = {}
        self._packed: dict[int, tuple[Observation, NDArray[np.int16]]] = {}
        """By identity, each observation whose samples have been taken out, with their 16-bit codes."""

    def put(self, place: Hashable, observation: Observation | None) -> None:
        self._observations[place] = observation

    def get(self, place: Hashable) -> Observation | None:
        """The observation at a place, whole again if it was packed."""
        observation = self._observations.get(place)
        if observation and (packed := self._packed.pop(id(observation), None)):
            _, codes = packed
            parts = codes.astype(np.float32) * np.float32(observation.capture.step)
            observation.capture = replace(observation.capture, samples=parts.view(np.complex64))
        return observation

    def pack(self) -> None:
        """Halve the memory that the I/Q takes, with no loss: its samples are whole multiples of a step.

        A batch does so whenever it leaves a unit, since every one of its units holds some 30 MB.
        """
        held = {id(each): each for each in self._observations.values() if each and each.capture.in_steps}
        self._packed = {key: self._packed.get(key) or _packed(observation) for key, observation in held.items()}

    def clear(self) -> None:
        self._observations.clear()
        self._packed.clear()


def _packed(observation: Observation) -> tuple[Observation, NDArray[np.int16]]:
    capture = observation.capture
    codes = (capture.samples.view(np.float32) / np.float32(capture.step)).astype(np.int16)
    observation.capture = replace(capture, samples=np.empty(0, np.complex64))
    return observation, codes
