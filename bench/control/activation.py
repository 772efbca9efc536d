"""One activation of a beacon, and the things that are valid only while it lasts."""

from collections.abc import Callable
from typing import TypeVar, cast

T = TypeVar("T")


class Activation:
    """Lasts from one switching off of a beacon to the next, so that the analyzer can be armed before it starts.

    It holds the tracker that counts and times the bursts. The next activation starts with none, so no tracker can
    mistake the first burst of one activation for a late burst of the one before.
    """

    def __init__(self) -> None:
        self._tracker: object = None

    def tracker(self, make: Callable[[], T]) -> T:
        """The tracker of this activation, which is made when it is first asked for."""
        if self._tracker is None:
            self._tracker = make()
        return cast(T, self._tracker)

    def stop_tracking(self) -> None:
        """Let the bursts go unheard on purpose. A later tracker starts afresh, and the time between is no gap."""
        self._tracker = None
