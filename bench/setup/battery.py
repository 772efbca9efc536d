"""The battery as beacon.yaml declares it, and the charge that it loses before an alert (C/S T.007 Table F-E.2)."""

from typing import NamedTuple, Self

from pydantic import Field, PrivateAttr, model_validator

from bench.setup.plausible import require_between
from limits.parsing.fields import Amperes, Count, MilliampHours, Number, Ratio, Seconds
from limits.parsing.yaml_file import Strict

COSPAS_SARSAT_FACTOR = 1.65
"""C/S T.018 4.5.1.1 asks for it, and C/S T.007 uses the same."""
_HOURS_A_YEAR = 8760
_MAH_PER_AMPERE_SECOND = 1000 / 3600


class Loss(NamedTuple):
    """One line of the pre-discharge table."""

    id: str
    charge_mah: float
    working: str


class Tests(Strict):
    """Self-tests of one kind."""

    current_a: Amperes = Field(gt=0, description="The mean over one test")
    duration_s: Seconds = Field(gt=0, description="The longest that one takes")

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        require_between("current_a", self.current_a, 1e-4, 2, "A")
        require_between("duration_s", self.duration_s, 0.1, 3600, "s")
        return self

    def loss(self, measurement_id: str, count: float) -> Loss:
        charge_mah = count * self.current_a * self.duration_s * _MAH_PER_AMPERE_SECOND
        return Loss(measurement_id, charge_mah, f"{count:g} × {self.duration_s:g} s × {1000 * self.current_a:g} mA")


class SelfTests(Tests):
    per_year: Number = Field(ge=0)


class GnssSelfTests(Tests):
    count: Count = Field(ge=0, description="The most that the beacon allows on one battery")


class Battery(Strict):
    """Each loss is given as its total over the battery's life, or by the figures from which that follows."""

    capacity_mah: MilliampHours = Field(gt=0, description="At the lowest operating temperature")
    operating_a: Amperes = Field(gt=0, description="Mean current when active, which does the pre-discharge")
    nominal_capacity_mah: MilliampHours | None = Field(None, gt=0, description="Of a new pack, if above capacity_mah")
    shelf_years: Number = Field(0.0, ge=0, description="The longest that cells are stored before they are fitted")
    replacement_years: Number | None = Field(None, gt=0)
    self_discharge_per_year: Ratio | None = Field(None, ge=0)
    self_discharge_mah: MilliampHours | None = Field(None, ge=0)
    standby_a: Amperes | None = Field(None, ge=0)
    standby_mah: MilliampHours | None = Field(None, ge=0)
    self_tests: SelfTests | None = None
    self_tests_mah: MilliampHours | None = Field(None, ge=0)
    gnss_self_tests: GnssSelfTests | None = None
    other_mah: MilliampHours = Field(0.0, ge=0)
    loss_factor: Number = Field(COSPAS_SARSAT_FACTOR, ge=1, description="On stand-by and self-tests; IEC takes 1")
    _factor_on_other: bool = PrivateAttr(default=False)

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        for total, rate in (
            ("self_discharge_mah", "self_discharge_per_year"),
            ("standby_mah", "standby_a"),
            ("self_tests_mah", "self_tests"),
        ):
            if (getattr(self, total) is None) == (getattr(self, rate) is None):
                raise ValueError(f"give either {total} or {rate}")
            if getattr(self, rate) is not None and self.replacement_years is None:
                raise ValueError(f"{rate} needs replacement_years")
        require_between("capacity_mah", self.capacity_mah, 100, 100_000, "mAh")
        require_between("operating_a", self.operating_a, 0.001, 1, "A")
        require_between("shelf_years", self.shelf_years, 0, 10, "years")
        require_between("replacement_years", self.replacement_years, 0.5, 20, "years")
        require_between("self_discharge_per_year", 100 * (self.self_discharge_per_year or 0.0), 0, 20, "%")
        require_between("standby_a", self.standby_a, 0, 0.001, "A")
        require_between("loss_factor", self.loss_factor, 1, 5, "")
        require_between(
            "nominal_capacity_mah", self.nominal_capacity_mah, self.capacity_mah, 5 * self.capacity_mah, "mAh"
        )
        if self.loss_mah >= self.capacity_mah:
            raise ValueError(f"the losses add up to {self.loss_mah:.0f} mAh, which leaves nothing of capacity_mah")
        return self

    def put_factor_on_other_losses(self) -> None:
        """C/S T.018 4.5.1.1 spares only the self-discharge; the table of C/S T.007 spares the other losses too."""
        self._factor_on_other = True

    def losses(self) -> list[Loss]:
        """The table: each loss, and last their total with the factor."""
        years = self.replacement_years or 0.0
        self_discharge = Loss("battery.self_discharge_mah", self.self_discharge_mah or 0.0, "As declared")
        if (rate := self.self_discharge_per_year) is not None:
            new_mah = self.nominal_capacity_mah or self.capacity_mah
            self_discharge = self_discharge._replace(
                charge_mah=new_mah * (1 - (1 - rate) ** (years + self.shelf_years)),
                working=f"{100 * rate:g} % a year of {new_mah:g} mAh, for {self.shelf_years:g} + {years:g} years",
            )
        drawn = [Loss("battery.self_tests_mah", self.self_tests_mah or 0.0, "As declared")]
        if self.self_tests:
            drawn = [self.self_tests.loss("battery.self_tests_mah", self.self_tests.per_year * years)]
        if self.gnss_self_tests:
            drawn.append(self.gnss_self_tests.loss("battery.gnss_self_tests_mah", self.gnss_self_tests.count))
        if self.standby_a is None:
            drawn.append(Loss("battery.standby_mah", self.standby_mah or 0.0, "As declared"))
        else:
            working = f"{1e6 * self.standby_a:g} µA for {years:g} years"
            drawn.append(Loss("battery.standby_mah", 1000 * self.standby_a * years * _HOURS_A_YEAR, working))
        other = Loss("battery.other_losses_mah", self.other_mah, "As declared")
        inside, outside = (
            ([*drawn, other], [self_discharge]) if self._factor_on_other else (drawn, [self_discharge, other])
        )
        total_mah = sum(each.charge_mah for each in outside) + self.loss_factor * sum(
            each.charge_mah for each in inside
        )
        working = f"{_added(outside)} + {self.loss_factor:g} × ({_added(inside)})"
        return [self_discharge, *drawn, other, Loss("battery.pre_discharge_mah", total_mah, working)]

    @property
    def loss_mah(self) -> float:
        *_, total = self.losses()
        return total.charge_mah

    @property
    def pre_discharge_h(self) -> float:
        """At the declared current. The battery test measures the current where it can."""
        return self.loss_mah / (1000 * self.operating_a)


def _added(losses: list[Loss]) -> str:
    return " + ".join(f"{each.charge_mah:.5g}" for each in losses)
