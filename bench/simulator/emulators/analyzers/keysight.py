"""Keysight X-Series: the swept SA mode and the waveform measurement of the BASIC (I/Q) mode."""

import math
import re
from dataclasses import replace

import numpy as np

from bench.simulator.emulators.analyzers.analyzer import SWEEP_TIME, Analyzer, Trigger
from bench.simulator.emulators.analyzers.receiver import Range
from bench.simulator.emulators.analyzers.setup import HIGHEST_HZ, Setup
from bench.simulator.emulators.device import Wiring
from bench.simulator.emulators.parameters import SWITCH, Choice, Number, Problem, Whole, require
from bench.simulator.emulators.scpi import Setting, command

_SOURCE = Choice("IMMediate", "VIDeo", "RFBurst", "EXTernal1")
_LEVEL = Number(-200, 100, "DBM")
_DELAY = Number(-0.15, 0.5, "S")
_RISING = Choice("POSitive")
_UNLOCKED = 2
_UNCALIBRATED, _OVERLOAD = 8, 16
_EXTENDED_FAILURE, _ALIGNMENT_DUE = 1 << 9, 1 << 14
_PRESELECTOR_FAILED = 1 << 2
_AFTER_MODE_SELECTION = re.compile(r"(:?INST(?:RUMENT)?(?::SEL(?:ECT)?)?\s+\w+);.*", re.IGNORECASE)


class KeysightXSeries(Analyzer):
    """An N9020A. A preset touches the present mode only, and never the input settings or the alignments."""

    ALIGNS_ITSELF = True
    IDENTITY = "Keysight Technologies,N9020A,{serial},A.25.05"
    OPTIONS = '"503,B25,PFR"'
    WHOLE_FORMAT = "+d"
    REAL_FORMAT = "+.11E"
    ERROR_FORMAT = '{code:+d},"{text}"'
    CLIPS_TO_RANGE = True
    MILLIWATT_V = math.sqrt(0.1)  # Peak volts across 50 Ω.
    MOST_SAMPLES = 4_000_000
    WIDEST_FFT_RBW_HZ = 210.0
    SETTINGS = (
        Setting(":CALibration:AUTO:ALERt", "alignments.alert", Choice("TTEMperature", "LIGHt", "DAY", "WEEK", "NONE")),
        Setting("[:SENSe]:SWEep:POINts", "swept.points", Whole(1, 40001)),
        Setting(
            "[:SENSe]:DETector:TRACe1", "swept.detector", Choice("NORMal", "AVERage", "POSitive", "SAMPle", "NEGative")
        ),
        Setting(":TRACe1:TYPE", "swept.trace_mode", Choice("WRITe", "MAXHold", "MINHold")),
        Setting("[:SENSe]:POWer[:RF]:ATTenuation", "setup.attenuation_db", Number(0, 70, "DB")),
        Setting("[:SENSe]:POWer[:RF]:ATTenuation:AUTO", "setup.attenuation_auto", SWITCH),
        Setting("[:SENSe]:WAVeform:SRATe", "sampled.rate_hz", Number(12.5, 31.25e6, "HZ")),
        Setting("[:SENSe]:WAVeform:DIF:BANDwidth", "sampled.iq_bandwidth_hz", Number(10, 25e6, "HZ")),
        Setting("[:SENSe]:WAVeform:SWEep:TIME", "sampled.capture_s", Number(1e-6, 3200, "S")),
        Setting(":TRIGger[:SEQuence]:SOURce", "swept.source", _SOURCE),
        Setting(":TRIGger:WAVeform[:SEQuence]:SOURce", "sampled.source", _SOURCE),
        Setting(":TRIGger[:SEQuence]:VIDeo:LEVel", "setup.in_band.level_dbm", Number(-170, 30, "DBM")),
        Setting(":TRIGger[:SEQuence]:VIDeo:SLOPe", "setup.in_band.slope", _RISING),
        Setting(":TRIGger[:SEQuence]:VIDeo:DELay", "setup.in_band.delay_s", _DELAY),
        Setting(":TRIGger[:SEQuence]:VIDeo:DELay:STATe", "setup.in_band.delayed", SWITCH),
        Setting(":TRIGger[:SEQuence]:RFBurst:LEVel:ABSolute", "setup.other.level_dbm", _LEVEL),
        Setting(":TRIGger[:SEQuence]:RFBurst:LEVel:TYPE", "level_type", Choice("ABSolute")),
        Setting(":TRIGger[:SEQuence]:RFBurst:SLOPe", "setup.other.slope", _RISING),
        Setting(":TRIGger[:SEQuence]:RFBurst:DELay", "setup.other.delay_s", _DELAY),
        Setting(":TRIGger[:SEQuence]:RFBurst:DELay:STATe", "setup.other.delayed", SWITCH),
        Setting(":FORMat:BORDer", "byte_order", Choice("NORMal", "SWAPped")),
        Setting("[:SENSe]:CORRection:SA[:RF]:GAIN", "external_gain_db", Number(-120, 120, "DB")),
        Setting("[:SENSe]:CORRection:CSET:ALL[:STATe]", "corrected", SWITCH),
        Setting("[:SENSe]:CORRection:IMPedance[:INPut][:MAGNitude]", "impedance_ohm", Number(50, 50)),
        Setting("[:SENSe]:AVERage[:STATe]", "swept.averaging", SWITCH),
        Setting("[:SENSe]:WAVeform:AVERage[:STATe]", "sampled.averaging", SWITCH),
        Setting("[:SENSe]:WAVeform:DIF:FILTer:TYPE", "sampled.iq_filter", Choice("GAUSsian", "FLATtop")),
    )

    reference_type = "INT"

    def __init__(self, wiring: Wiring) -> None:
        self._modes = {"BASIC": _preset_iq()}
        self._modes["BASIC"].averaging = wiring.habits.left_overs
        self._conditions: set[Problem] = set()
        self.setup = Setup()
        super().__init__(wiring)
        if wiring.habits.left_overs:
            self.alignments.alert = "NONE"
        if wiring.habits.unaligned:
            self.alignments.neglect()

    def preset(self) -> None:
        mode = self._mode()
        super().preset()
        if mode == "BASIC":
            self.use(_preset_iq())
        self._modes[mode] = self.setup
        self.level_type = "ABS"

    def power_cycle(self) -> None:
        self.reference_type = "INT"
        self._modes["BASIC"], self.setup = _preset_iq(), Setup()
        super().power_cycle()

    def respond(self, line: str) -> str | bytes | None:
        """A line is parsed in the mode in which it began, so nothing after a change of mode is understood."""
        if (selection := _AFTER_MODE_SELECTION.match(line)) is None:
            return super().respond(line)
        super().respond(selection[1])
        self.complain(Problem.UNDEFINED_HEADER)
        return None

    def catch_up(self) -> None:
        """A condition goes into the error queue when it is detected."""
        super().catch_up()
        conditions = {Problem.OVERLOAD} if self.receiver.clipped else set()
        if self.alignments.is_due(self.now_s()):
            conditions.add(Problem.ALIGNMENT_DUE)
        for condition in conditions - self._conditions:
            self.complain(condition)
        self._conditions = conditions

    def input_range(self) -> Range:
        """The I/Q mode is ranged by the attenuator alone."""
        return Range.of_attenuator(self.setup.attenuation_db) if self.setup.iq else super().input_range()

    def trigger(self) -> Trigger | None:
        setup = self.setup
        if setup.source == "IMM":
            return None
        chosen = setup.in_band if setup.source == "VID" else setup.other
        delay_s = chosen.delay_s if chosen.delayed else 0.0
        if setup.span_hz and not setup.iq:
            delay_s = max(delay_s, 0.0)
        if setup.source == "VID":
            return Trigger(setup.center_hz, setup.band_hz, chosen.level_dbm, delay_s)
        return Trigger(HIGHEST_HZ / 2, HIGHEST_HZ, chosen.level_dbm if setup.source == "RFB" else math.inf, delay_s)

    @command(":INSTrument[:SELect]")
    def _select_mode(self, name: str) -> None:
        setup = self._modes[Choice(*self._modes).parse(name)]
        if setup is not self.setup:
            self.use(setup)

    @command(":INSTrument[:SELect]?")
    def _mode(self) -> str:
        return "BASIC" if self.setup.iq else "SA"

    @command(":INSTrument:CATalog?")
    def _mode_catalog(self) -> str:
        return '"SA 1, BASIC 8"'

    @command(":CONFigure:CATalog?")
    def _measurement_catalog(self) -> str:
        return f'"{self._measurement()}"'

    @command(":CONFigure?")
    def _measurement(self) -> str:
        return "WAV" if self.setup.iq else "SAN"

    @command(":CONFigure:SANalyzer:NDEFault")
    def _keep_swept(self) -> None:
        self.use(self.swept)

    @command(":CONFigure:WAVeform:NDEFault")
    def _keep_waveform(self) -> None:
        self.use(self.sampled)

    @command(":CONFigure:SANalyzer")
    def _preset_swept(self) -> None:
        self._modes["SA"] = Setup(continuous=self.swept.continuous)
        self.use(self._modes["SA"])

    @command(":CONFigure:WAVeform")
    def _preset_waveform(self) -> None:
        self._modes["BASIC"] = replace(_preset_iq(), continuous=self.sampled.continuous, center_hz=self.setup.center_hz)
        self.use(self._modes["BASIC"])

    @command("[:SENSe]:SWEep:TYPE")
    def _set_sweep_type(self, name: str) -> None:
        self.swept.sweep_type = Choice("FFT", "SWEep").parse(name)
        self.changed("swept.")

    @command("[:SENSe]:SWEep:TYPE?")
    def _sweep_type(self) -> str:
        return self.sweep_type_used()

    @command("[:SENSe]:SWEep:TYPE:AUTO")
    def _set_sweep_type_auto(self, state: str) -> None:
        self.swept.sweep_type = "AUTO" if SWITCH.parse(state) else self.sweep_type_used()
        self.changed("swept.")

    @command("[:SENSe]:SWEep:TYPE:AUTO?")
    def _sweep_type_auto(self) -> bool:
        return self.swept.sweep_type == "AUTO"

    @command("[:SENSe]:SWEep:TIME")
    def _set_sweep_time(self, text: str) -> None:
        require(self.sweep_type_used() == "SWE", Problem.CONFLICT)
        self.swept.sweep_s = self.accept(SWEEP_TIME, text)
        self.changed("swept.")

    @command("[:SENSe]:SWEep:TIME:AUTO")
    def _set_sweep_time_auto(self, state: str) -> None:
        require(self.sweep_type_used() == "SWE", Problem.CONFLICT)
        self.swept.sweep_auto = SWITCH.parse(state)
        self.changed("swept.")

    @command(":INITiate:SANalyzer")
    def _initiate_swept(self) -> None:
        require(not self.setup.iq, Problem.UNDEFINED_HEADER)
        self.initiate()

    @command(":INITiate:WAVeform")
    def _initiate_waveform(self) -> None:
        require(self.setup.iq, Problem.UNDEFINED_HEADER)
        self.initiate()

    @command(":FORMat[:TRACe][:DATA]")
    def _set_format(self, kind: str, bits: str = "32") -> None:
        kind = Choice("ASCii", "REAL", "INTeger").parse(kind)
        self.number_format = kind if kind == "ASC" else Choice("REAL,32", "REAL,64", "INT,32").parse(f"{kind},{bits}")

    @command(":FORMat[:TRACe][:DATA]?")
    def _format(self) -> str:
        return "ASC,8" if self.number_format == "ASC" else self.number_format

    @command(":TRACe[:DATA]?")
    def _trace(self, name: str) -> str | bytes:
        require(not self.setup.iq, Problem.UNDEFINED_HEADER)
        Choice("TRACE1").parse(name)
        return self.numbers(self.trace_dbm(), ".5E")

    @command(":FETCh:SANalyzer1?")
    def _fetch_swept(self) -> str | bytes:
        return self.numbers(np.column_stack((self.trace_x(), self.trace_dbm())).ravel(), ".11E")

    @command(":READ:SANalyzer1?")
    def _read_swept(self) -> str | bytes:
        self._initiate_swept()
        self.complete()
        return self._fetch_swept()

    @command(":FETCh:WAVeform#?")
    def _fetch_waveform(self, result: int) -> str | bytes:
        rate_hz = self.sampled.rate_hz
        require(result in (0, 1), Problem.HEADER_SUFFIX)
        volts = self.iq_volts()
        if result == 0:
            return self.numbers(volts.view(np.float32))
        power_mw = np.abs(volts.astype(np.complex128) / self.MILLIWATT_V) ** 2
        mean_dbm, max_dbm, min_dbm = 10 * np.log10([power_mw.mean(), power_mw.max(), power_mw.min()])
        return self.numbers(
            np.array([1 / rate_hz, mean_dbm, mean_dbm, len(volts), max_dbm - mean_dbm, max_dbm, min_dbm])
        )

    @command(":READ:WAVeform#?")
    def _read_waveform(self, result: int) -> str | bytes:
        self._initiate_waveform()
        self.complete()
        return self._fetch_waveform(result)

    @command("[:SENSe]:ROSCillator:SOURce:TYPE")
    def _choose_reference(self, name: str) -> None:
        self.reference_type = Choice("INTernal", "EXTernal", "SENSe").parse(name)
        self.receiver.external = self.reference_type != "INT"

    @command("[:SENSe]:ROSCillator:SOURce:TYPE?")
    def _chosen_reference(self) -> str:
        return self.reference_type

    @command("[:SENSe]:ROSCillator:SOURce?")
    def _reference_in_use(self) -> str:
        return "EXT" if self.receiver.external else "INT"

    @command(":STATus:OPERation:CONDition?")
    def _operation(self) -> int:
        return self.operation()

    @command(":STATus:OPERation[:EVENt]?")
    def _operation_latch(self) -> int:
        return self.operation_events()

    @command(":STATus:QUEStionable:FREQuency:CONDition?")
    def _frequency_condition(self) -> int:
        return _UNLOCKED * self.unlocked()

    @command(":STATus:QUEStionable:FREQuency[:EVENt]?")
    def _frequency_events(self) -> int:
        return _UNLOCKED * self.was_unlocked()

    @command(":STATus:QUEStionable:INTegrity:CONDition?")
    def _integrity_condition(self) -> int:
        too_fast = not self.setup.iq and self.setup.sweep_s < self.setup.coupled_sweep_s
        return _OVERLOAD * self.overloaded() | _UNCALIBRATED * too_fast

    @command(":STATus:QUEStionable:INTegrity[:EVENt]?")
    def _integrity_events(self) -> int:
        return _OVERLOAD * self.was_overloaded()

    @command(":STATus:QUEStionable:CALibration:CONDition?")
    def _alignment_condition(self) -> int:
        due = self.alignments.is_due(self.now_s())
        return _ALIGNMENT_DUE * due | _EXTENDED_FAILURE * self.habits.preselector_failed

    @command(":STATus:QUEStionable:CALibration:EXTended:FAILure:CONDition?")
    def _extended_failures(self) -> int:
        return _PRESELECTOR_FAILED * self.habits.preselector_failed

    @command(":CALibration:AUTO")
    def _set_alignments(self, mode: str) -> None:
        self.alignments.set_mode(Choice("ON", "PARTial", "OFF").parse(mode), self.now_s())

    @command(":CALibration:AUTO?")
    def _alignments(self) -> str:
        return self.alignments.mode

    @command(":CALibration[:ALL]:NPENding")
    def _align(self) -> None:
        self.alignments.start_full(self.now_s() + self.habits.arm_lag_s)

    @command(":SYSTem:PRESet")
    def _preset_mode(self) -> None:
        self.preset()


def _preset_iq() -> Setup:
    return Setup(iq=True, iq_filter="GAUS")
