"""Siglent SSA3000X: swept only, with a fixed number of points and no word on lock, overload or errors."""

import math

from bench.simulator.emulators.analyzers.analyzer import Analyzer, Trigger
from bench.simulator.emulators.parameters import SWITCH, Choice, Number, Stepped, Whole, comma_list
from bench.simulator.emulators.scpi import Setting, command

_POINTS = 751


class SiglentSsa3000x(Analyzer):
    IDENTITY = "Siglent Technologies,SSA3032X,{serial},1.3.9.8"
    REAL_FORMAT = ".9E"
    ERROR_FORMAT = None
    WIDEST_FFT_RBW_HZ = 10e3
    SETTINGS = (
        Setting("[:SENSe]:SWEep:MODE", "swept.sweep_type", Choice("AUTO", "FFT", "SWEep")),
        Setting("[:SENSe]:BANDwidth|BWIDth[:RESolution]", "swept.rbw_hz", Stepped(1, 1e6, "HZ", steps=(1, 3))),
        Setting(
            "[:SENSe]:DETector:TRACe1", "swept.detector", Choice("NORMal", "AVERage", "POSitive", "SAMPle", "NEGative")
        ),
        Setting(":TRACe1:MODE", "swept.trace_mode", Choice("WRITe", "MAXHold", "MINHold")),
        Setting("[:SENSe]:POWer[:RF]:ATTenuation", "swept.attenuation_db", Number(0, 51, "DB")),
        Setting("[:SENSe]:POWer[:RF]:ATTenuation:AUTO", "swept.attenuation_auto", SWITCH),
        Setting(":TRIGger[:SEQuence]:SOURce", "swept.source", Choice("IMMediate", "VIDeo", "EXTernal")),
        Setting(":TRIGger[:SEQuence]:VIDeo:LEVel", "swept.in_band.level_dbm", Number(-300, 50, "DBM")),
        Setting("[:SENSe]:CORRection:CSET:ALL[:STATe]", "corrected", SWITCH),
        Setting(":FORMat[:TRACe][:DATA]", "number_format", Choice("ASCii")),
    )

    def preset(self) -> None:
        super().preset()
        self.setup.points, self.setup.detector = _POINTS, "POS"
        # The last user's gain is a reference level offset, saved in a preset of their own.
        self.setup.offset_db, self.external_gain_db = -self.habits.external_gain_db, 0.0

    def trigger(self) -> Trigger | None:
        setup = self.setup
        if setup.source == "IMM":
            return None
        return Trigger(
            setup.center_hz, setup.band_hz, setup.in_band.level_dbm if setup.source == "VID" else math.inf, 0
        )

    @command(":SYSTem:PRESet")
    def _preset(self) -> None:
        self.reset()

    @command("[:SENSe]:SWEep:POINts")
    def _ignore_points(self, text: str) -> None:
        Whole(1, math.inf).read(text)

    @command("[:SENSe]:SWEep:POINts?")
    def _points(self) -> int:
        return _POINTS

    @command(":TRACe[:DATA]?")
    def _trace(self, number: str) -> str:
        Choice("1").parse(number)
        return comma_list(self.trace_dbm(), ".6e") + ","
