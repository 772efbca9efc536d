"""The 406 MHz reference oscillator as beacon.yaml declares it, for the five-year ageing."""

from typing import Literal, Self

from pydantic import Field, model_validator

from bench.setup.plausible import require_between
from limits.parsing.fields import Ratio
from limits.parsing.yaml_file import Strict

_MOST_PPB = 100


class Slopes(Strict):
    """The medium-term slope in the oscillator maker's own gradient test, as a share of the frequency."""

    limit_per_min: Ratio = Field(gt=0, description="What any unit of the model may reach, either way")
    lowest_per_min: Ratio = Field(description="Of the unit fitted")
    highest_per_min: Ratio

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        require_between("limit_per_min", 1e9 * self.limit_per_min, 0, _MOST_PPB, "ppb")
        if not -self.limit_per_min <= self.lowest_per_min <= self.highest_per_min <= self.limit_per_min:
            raise ValueError("lowest_per_min and highest_per_min must rise in that order, and lie within limit_per_min")
        return self


class Oscillator(Strict):
    """A first-generation beacon with a TCXO needs all of this; any other, only the ageing."""

    kind: Literal["tcxo", "ocxo"] = "tcxo"
    ageing: Ratio = Field(gt=0, description="The most in five years, or in the maintenance period if that is longer")
    residual_limit: Ratio | None = Field(None, gt=0, description="The model's limit on the medium-term residual")
    steady: Slopes | None = None
    changing: Slopes | None = None

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        require_between("ageing", 1e6 * self.ageing, 0.001, 100, "ppm")
        require_between("residual_limit", 1e9 * (self.residual_limit or 0.0), 0, _MOST_PPB, "ppb")
        return self
