"""beacon.yaml: the item under test, as its maker declares it."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from bench.setup.battery import Battery
from bench.setup.identities import HexId, Mmsi
from bench.setup.oscillator import Oscillator
from bench.setup.plausible import require_between
from bench.signals.messages406 import decode
from bench.signals.table import SIGNALS
from limits.parsing.fields import Amperes, Date, Dbm, Flag, Hertz, Hours, Seconds, Text, Volts
from limits.parsing.yaml_file import Strict

AsText = BeforeValidator(str, json_schema_input_type=int | str)
"""Lets a choice that is spelt as a number be typed with or without quotes."""

_HOMING_BANDS_HZ = ((121.0e6, 122.0e6), (242.0e6, 244.0e6))
_CHANNEL_B_HZ, _CHANNEL_C_HZ = 406.025e6, 406.028e6
_ROTATING_FIELDS = {"none": (0,), "type-1": (2, 0), "two-way": (4, 0)}
LIFETIME_RANGE_H = (24, 500)
_LOWEST_SHARE, _HIGHEST_SHARE = 0.5, 1.5
"""Of the nominal voltage: wider than any cell goes between fresh and spent."""


class Party(Strict):
    name: Text = ""
    address: Text = ""
    contact: Text = ""


class Homing(Strict):
    carriers_hz: tuple[Hertz, ...] = Field((121.5e6,), min_length=1, description="Nominal carriers, as tuned for test")
    power_dbm: Dbm = Field(17.0, description="Nominal peak power at the connector")

    @model_validator(mode="after")
    def _in_band(self) -> Self:
        for carrier_hz in self.carriers_hz:
            if not any(low <= carrier_hz <= high for low, high in _HOMING_BANDS_HZ):
                raise ValueError(f"a carrier of {carrier_hz:.0f} Hz is near neither 121.5 MHz nor 243 MHz")
        if len(set(self.carriers_hz)) < len(self.carriers_hz):
            raise ValueError("carriers_hz names a carrier twice")
        require_between("power_dbm", self.power_dbm, 0, 30, "dBm")
        return self


class Satellite(Strict):
    generation: Annotated[Literal["1", "2"], AsText] = Field("1", description="1 for C/S T.001, 2 for C/S T.018")
    frequency_hz: Hertz = Field(description="The centre of its channel")
    hex_id: HexId = Field(description="15 digits in the first generation, 23 in the second")
    message: Literal["short", "long"] = Field("long", description="First generation only")
    power_dbm: Dbm = 37.0
    operational_hex_ids: tuple[HexId, ...] = Field((), description="A sample of each protocol that it is sold with")
    return_link: Literal["none", "type-1", "two-way"] = Field("none", description="An RLS Hex ID implies type-1")
    gnss_self_test_s: Seconds | None = Field(None, description="The longest that a GNSS self-test takes, if it has one")
    oscillator: Oscillator | None = None

    @model_validator(mode="after")
    def _identities_of_its_generation(self) -> Self:
        kind, digits = ("fgb_hex_id", 15) if self.generation == "1" else ("sgb_hex_id", 23)
        for key, hex_id in (
            ("hex_id", self.hex_id),
            *(("operational_hex_ids", each) for each in self.operational_hex_ids),
        ):
            if len(hex_id) != digits or decode(hex_id)["kind"] != kind:
                raise ValueError(f"{key} {hex_id} is not a {digits}-digit Hex ID of generation {self.generation}")
            if key != "hex_id" and decode(hex_id)["test_protocol"]:
                raise ValueError(f"{key} {hex_id} is of a test protocol")
        return self

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        require_between("power_dbm", self.power_dbm, 27, 43, "dBm")
        require_between("gnss_self_test_s", self.gnss_self_test_s, 10, 1800, "s")
        if self.generation == "1" and self.return_link == "two-way":
            raise ValueError("only the second generation has a two-way return_link")
        if (oscillator := self.oscillator) and "tcxo" in self.traits():
            for key in ("residual_limit", "steady", "changing"):
                if getattr(oscillator, key) is None:
                    raise ValueError(f"oscillator.{key} is missing, which a first-generation TCXO needs")
        return self

    @property
    def carriers_hz(self) -> tuple[float, ...]:
        return (self.frequency_hz,)

    @property
    def test_coded(self) -> bool:
        return bool(decode(self.hex_id)["test_protocol"])

    @property
    def rotating_fields(self) -> tuple[int, ...]:
        """Those that a second-generation beacon sends in turn. A self-test has the first."""
        return _ROTATING_FIELDS[self.return_link]

    def traits(self) -> set[str]:
        optional = {
            "return-link": self.return_link != "none",
            "two-way": self.return_link == "two-way",
            "gnss-self-test": self.gnss_self_test_s is not None,
        }
        always = {"t018"}
        if self.generation == "1":
            fields, always = decode(self.hex_id), {"t001", self.message}
            protocols = {decode(each)["protocol"] for each in (self.hex_id, *self.operational_hex_ids)}
            optional |= {
                "rls": fields["protocol"] == "rls_location",
                "return-link": self.return_link != "none" or "rls_location" in protocols,
                "user-location": fields["protocol_flag"] == 1,
                "channel-b": self.frequency_hz == _CHANNEL_B_HZ,
                "channel-c": self.frequency_hz == _CHANNEL_C_HZ,
                "tcxo": self.oscillator is not None and self.oscillator.kind == "tcxo",
            }
        return always | {trait for trait, holds in optional.items() if holds}


class Ais(Strict):
    mmsi: Mmsi = Field(description="The beacon's own 974 identity, not the ship's")
    power_dbm: Dbm = 30.0

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        require_between("power_dbm", self.power_dbm, 17, 37, "dBm")
        return self


class Dsc(Strict):
    mmsi: Mmsi
    power_dbm: Dbm = 27.0

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        require_between("power_dbm", self.power_dbm, 10, 44, "dBm")
        return self


class Supply(Strict):
    nominal_v: Volts = Field(gt=0)
    low_v: Volts = Field(gt=0, description="The battery's end point; 0.85 × nominal is usual for lithium")
    high_v: Volts = Field(gt=0)
    limit_a: Amperes = Field(gt=0, description="The supply trips above this; allow for the burst")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.low_v <= self.nominal_v <= self.high_v:
            raise ValueError("low_v, nominal_v and high_v must rise in that order")
        require_between("nominal_v", self.nominal_v, 2, 30, "V")
        require_between("low_v", self.low_v, _LOWEST_SHARE * self.nominal_v, self.nominal_v, "V")
        require_between("high_v", self.high_v, self.nominal_v, _HIGHEST_SHARE * self.nominal_v, "V")
        require_between("limit_a", self.limit_a, 0.01, 10, "A")
        return self


class BeaconFile(Strict):
    """The beacon under test."""

    format: Annotated[Literal["1"], AsText] = "1"
    maker: Text
    model: Text
    serial: Text
    firmware: Text = ""
    condition: Text = Field("", description="Its state on receipt")
    received: Date | None = None
    customer: Party = Party()
    report_number: Text = ""
    deviations: tuple[Text, ...] = Field((), description="Agreed departures from the methods, for the report")
    temperature_class: Annotated[Literal["0", "1", "2"], AsText] = Field("2", description="2 is −20 to +55 °C")
    lifetime_h: Hours | None = Field(None, description="The minimum operating lifetime, if longer than the standard's")
    homing: Homing | None = None
    satellite: Satellite | None = None
    ais: Ais | None = None
    dsc: Dsc | None = None
    gnss: Flag = False
    light: Flag = False
    supply: Supply | None = Field(None, description="Needed where the bench's supply powers the beacon")
    battery: Battery | None = Field(
        None, description="Without it the battery test has no pre-discharge, and cannot pass"
    )

    @model_validator(mode="after")
    def _one_kind_of_beacon(self) -> Self:
        if not (self.homing or self.satellite or self.dsc):
            raise ValueError("no signal is declared; add homing, satellite or dsc")
        if self.satellite and self.dsc:
            raise ValueError("satellite and dsc belong to different kinds of EPIRB; declare one of them")
        if not self.satellite and (self.ais or self.gnss or self.light):
            raise ValueError("ais, gnss and light are tested under MSC.471(101) only, which needs satellite")
        return self

    @model_validator(mode="after")
    def _supply_suffices(self) -> Self:
        if (supply := self.supply) is None:
            return self
        if (battery := self.battery) and battery.operating_a >= supply.limit_a:
            raise ValueError(
                f"battery.operating_a is {battery.operating_a:g} A, which would trip the supply at supply.limit_a, "
                f"{supply.limit_a:g} A; check both figures and write their units"
            )
        for name, block in (
            ("homing", self.homing),
            ("satellite", self.satellite),
            ("ais", self.ais),
            ("dsc", self.dsc),
        ):
            if block and (power_w := 10 ** (block.power_dbm / 10) / 1000) >= supply.high_v * supply.limit_a:
                raise ValueError(
                    f"{name}.power_dbm is {power_w:.2g} W, more than the supply can give at {supply.high_v:g} V and "
                    f"supply.limit_a, {supply.limit_a:g} A"
                )
        return self

    @model_validator(mode="after")
    def _battery_suffices(self) -> Self:
        require_between("lifetime_h", self.lifetime_h, *LIFETIME_RANGE_H, "h")
        if (battery := self.battery) is None:
            return self
        if self.lifetime_h and 1000 * battery.operating_a * self.lifetime_h > (
            battery.nominal_capacity_mah or battery.capacity_mah
        ):
            raise ValueError("lifetime_h at battery.operating_a takes more charge than the battery holds")
        if self.satellite and self.satellite.generation == "2":
            battery.put_factor_on_other_losses()
        return self

    @property
    def nominal_v(self) -> float:
        """Zero where no supply is declared."""
        return self.supply.nominal_v if self.supply else 0.0

    @property
    def high_v(self) -> float:
        return self.supply.high_v if self.supply else 0.0

    @property
    def pre_discharge_h(self) -> float:
        """At the declared current; zero where no battery is declared."""
        return self.battery.pre_discharge_h if self.battery else 0.0

    def traits(self) -> frozenset[str]:
        """The words by which limits files and procedures say what they apply to."""
        traits = {name for name in ("gnss", *(signal.trait for signal in SIGNALS.values())) if getattr(self, name)}
        if traits == {"homing"}:
            traits.add("homing-only")
        return frozenset(
            {f"class-{self.temperature_class}", *traits, *(self.satellite.traits() if self.satellite else ())}
        )
