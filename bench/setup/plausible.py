"""Refusing a declared figure that no beacon or bench has. It is nearly always a slip of the unit."""


def require_between(key: str, value: float | None, lowest: float, highest: float, unit: str) -> None:
    """Raises ValueError with the cause. A value that is not given passes."""
    if value is not None and not lowest <= value <= highest:
        given, span = f"{value:g} {unit}".rstrip(), f"{lowest:g} to {highest:g} {unit}".rstrip()
        raise ValueError(f"{key} is {given}, but only {span} is plausible; check the figure and write its unit")
