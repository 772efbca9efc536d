"""The readings that one procedure needs from others."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Needs:
    """Earlier readings of the same run on which a procedure builds. A run keeps it after those that make them."""

    ids: tuple[str, ...]
    procedure: str | None = None
    """The one whose last finished attempt has them. With None they may come from any attempt so far."""
