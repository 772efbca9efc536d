"""How a record names its run and the item under test."""

import secrets
from collections.abc import Iterable, Mapping
from datetime import datetime

from bench.setup.beacon_file import BeaconFile
from reports.model import Item


def new_run_id(started: datetime) -> str:
    return f"{started:%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"


def item_of(beacon: BeaconFile | None, traits: Iterable[str], declared: Mapping[str, str] | None = None) -> Item:
    """`declared` is its signals and ratings, for print. A recording may come with no declaration at all."""
    described = dict.fromkeys(("maker", "model", "serial"), "not declared")
    if beacon:
        described = beacon.model_dump(include={"maker", "model", "serial", "firmware", "condition", "received"})
    return Item.model_validate(described | {"traits": sorted(traits), "declared": declared or {}})
