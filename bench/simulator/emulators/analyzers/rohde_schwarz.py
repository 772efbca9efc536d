"""Rohde & Schwarz FSW: spectrum and I/Q analyzer channels."""

import math

import numpy as np

from bench.simulator.emulators.analyzers.analyzer import SWEEP_TIME, Analyzer, Trigger
from bench.simulator.emulators.analyzers.setup import Setup
from bench.simulator.emulators.device import Wiring
from bench.simulator.emulators.parameters import SWITCH, Choice, Number, Problem, Whole, quoted, require
from bench.simulator.emulators.scpi import Setting, command

_MOST_SAMPLES = 40_000_000
_RATE = Number(100, 35e6, "HZ")
_LENGTH = Whole(1, _MOST_SAMPLES)
_LEVEL = Number(-130, 30, "DBM")
_SOURCE = Choice("IMMediate", "EXTernal", "IFPower", "IQPower", "RFPower")
_CHANNEL_TYPE = Choice("SANalyzer", "IQ")
_COMPATIBLE_BLOCK = 512 * 1024
_REFERENCE_UNUSABLE, _LO_UNLOCKED = 256, 2
_IF_OVERLOAD = 4
_UNALIGNED = 1 << 8
_MIXER_DBM, _ATTENUATOR_STEP_DB, _LEAST_AUTOMATIC_DB = -10.0, 5.0, 10.0


class RsFsw(Analyzer):
    IDENTITY = "Rohde&Schwarz,FSW-8,1331.5003K08/{serial},5.21"
    OPTIONS = "B4,B28"
    ERROR_FORMAT = '{code},"{text}{cause}"'
    MILLIWATT_V = math.sqrt(0.05)  # RMS volts across 50 Ω.
    MOST_SAMPLES = _MOST_SAMPLES
    WIDEST_FFT_RBW_HZ = 100e3  # It takes the quicker type, and where that changes is chosen, not measured.
    SETTINGS = (
        Setting("[:SENSe]:SWEep:TYPE", "swept.sweep_type", Choice("AUTO", "FFT", "SWEep")),
        Setting("[:SENSe]:SWEep[:WINDow1]:POINts", "swept.points", Whole(101, 100001)),
        Setting("[:SENSe]:SWEep:TIME", "duration_s", SWEEP_TIME),
        Setting(
            "[:SENSe][:WINDow1]:DETector1[:FUNCtion]",
            "setup.detector",
            Choice("APEak", "POSitive", "NEGative", "SAMPle", "RMS", "AVERage"),
        ),
        Setting(
            ":DISPlay[:WINDow1][:SUBWindow1]:TRACe1:MODE",
            "setup.trace_mode",
            Choice("WRITe", "MAXHold", "MINHold", "BLANk"),
        ),
        Setting(":INPut1:ATTenuation", "setup.attenuation_db", Number(0, 79, "DB")),
        Setting(":INPut1:IMPedance", "impedance_ohm", Number(50, 50)),
        Setting("[:SENSe]:AVERage[:STATe1]", "setup.averaging", SWITCH),
        Setting(":INPut1:ATTenuation:AUTO", "setup.attenuation_auto", SWITCH),
        Setting(":TRIGger[:SEQuence]:SOURce", "source", _SOURCE),
        Setting(":TRIGger[:SEQuence]:LEVel:IFPower", "setup.in_band.level_dbm", _LEVEL),
        Setting(":TRIGger[:SEQuence]:LEVel:IQPower", "setup.other.level_dbm", _LEVEL),
        Setting(":TRIGger[:SEQuence]:SLOPe", "setup.in_band.slope", Choice("POSitive")),
        Setting(":TRIGger[:SEQuence]:HOLDoff[:TIME]", "offset_s", Number(-SWEEP_TIME.high, 30, "S")),
        Setting(":TRIGger[:SEQuence]:IFPower:HYSTeresis", "hysteresis_db", Number(3, 50, "DB")),
        Setting(":TRIGger[:SEQuence]:DTIMe", "dropout_s", Number(0, 10, "S")),
        Setting(":TRACe:IQ:SRATe", "sampled.rate_hz", _RATE),
        Setting(":TRACe:IQ:BWIDth", "sampled.iq_bandwidth_hz", Number(80, 28e6, "HZ")),
        Setting(":TRACe:IQ:RLENgth", "sampled.samples", _LENGTH),
        Setting(":TRACe:IQ:DATA:FORMat", "iq_order", Choice("IQPair", "IQBLock", "COMPatible")),
        Setting(":TRACe:IQ[:STATe]", "takes_iq", SWITCH),
        Setting(":SYSTem:DISPlay:UPDate", "display_on", SWITCH),
        Setting(":CALCulate1:MARKer1[:STATe]", "marker_on", SWITCH),
    )

    def __init__(self, wiring: Wiring) -> None:
        """Here the last user's gain is a reference level offset, which a preset clears."""
        super().__init__(wiring)
        self.setup.offset_db, self.external_gain_db, self.corrected = self.offset_db(), 0.0, False

    def attenuation_db(self) -> float:
        if not self.setup.attenuation_auto:
            return self.setup.attenuation_db
        steps = math.ceil((self.setup.reference_dbm - _MIXER_DBM) / _ATTENUATOR_STEP_DB)
        return max(steps * _ATTENUATOR_STEP_DB, _LEAST_AUTOMATIC_DB)

    def preset(self) -> None:
        super().preset()
        self.setup.detector = "APE"
        self.byte_order, self.iq_order = "SWAP", "IQBL"
        self.hysteresis_db, self.dropout_s = 3.0, 0.0
        self.display_on = self.marker_on = False
        self._channels = {"Spectrum": self.setup}
        self._choose_reference("INT")

    def trigger(self) -> Trigger | None:
        setup = self.setup
        if setup.source == "IMM":
            return None
        # The RF power trigger starts at 500 MHz, above every signal in the room.
        level_dbm = {"IFP": setup.in_band.level_dbm, "IQP": setup.other.level_dbm}.get(setup.source, math.inf)
        return Trigger(setup.center_hz, setup.band_hz, level_dbm, setup.in_band.delay_s)

    @property
    def duration_s(self) -> float:
        return self.setup.capture_s if self.setup.iq else self.setup.sweep_s

    @duration_s.setter
    def duration_s(self, duration_s: float) -> None:
        setattr(self.setup, "capture_s" if self.setup.iq else "sweep_s", duration_s)
        self.changed("setup.")

    @property
    def takes_iq(self) -> bool:
        return self.setup.iq

    @takes_iq.setter
    def takes_iq(self, iq: bool) -> None:
        """Switching I/Q on blanks the trace, and switching it off is taken not to undo that."""
        self.setup.iq = iq
        if iq:
            self.setup.trace_mode = "BLAN"
        self.changed("setup.")

    @property
    def source(self) -> str:
        return self.setup.source

    @source.setter
    def source(self, source: str) -> None:
        require(source != "IQP" or self.setup.iq, Problem.CONFLICT)
        self.setup.source = source
        self.changed("setup.")

    @property
    def offset_s(self) -> float:
        return self.setup.in_band.delay_s

    @offset_s.setter
    def offset_s(self, offset_s: float) -> None:
        in_time_domain = self.setup.iq or not self.setup.span_hz
        require(offset_s >= (-self.duration_s if in_time_domain else 0), Problem.OUT_OF_RANGE)
        self.setup.in_band.delay_s = offset_s
        self.changed("setup.")

    @command(":INSTrument:CREate[:NEW]")
    def _create_channel(self, kind: str, name: str) -> None:
        iq, name = _CHANNEL_TYPE.parse(kind) == "IQ", quoted(name)
        require(name not in self._channels, Problem.CONFLICT)
        self._channels[name] = Setup(iq=iq, detector="APE")
        self.use(self._channels[name])

    @command(":INSTrument:DELete")
    def _delete_channel(self, name: str) -> None:
        require(quoted(name) in self._channels, Problem.ILLEGAL_VALUE)
        deleted = self._channels.pop(quoted(name))
        self._channels = self._channels or {"Spectrum": Setup(detector="APE")}
        if deleted is self.setup:
            self.use(next(iter(self._channels.values())))

    @command(":INSTrument[:SELect]")
    def _select_channel(self, text: str) -> None:
        """By name, or by type, which opens a channel if there is none of that type."""
        if text[0] in "'\"":
            require(quoted(text) in self._channels, Problem.ILLEGAL_VALUE)
            setup = self._channels[quoted(text)]
        else:
            iq = _CHANNEL_TYPE.parse(text) == "IQ"
            name = next((name for name, setup in self._channels.items() if setup.iq == iq), None)
            setup = self._channels.setdefault(name or ("IQ Analyzer" if iq else "Spectrum"), Setup(detector="APE"))
            setup.iq = iq
        if setup is not self.setup or text[0] not in "'\"":
            self.use(setup)

    @command(":INSTrument[:SELect]?")
    def _channel_type(self) -> str:
        return "IQ" if self.setup.iq else "SAN"

    @command(":INSTrument:LIST?")
    def _channel_list(self) -> str:
        return ",".join(f"'{'IQ' if setup.iq else 'SANALYZER'}','{name}'" for name, setup in self._channels.items())

    @command("[:SENSe]:SWEep:TYPE:USED?")
    def _sweep_type_used(self) -> str:
        return self.sweep_type_used()

    @command(":INITiate:CONMeas")
    def _continue(self) -> None:
        self.initiate()

    @command(":FORMat[:DATA]")
    def _set_format(self, kind: str, bits: str = "32") -> None:
        kind = Choice("ASCii", "REAL").parse(kind)
        self.number_format = kind if kind == "ASC" else Choice("REAL,32", "REAL,64").parse(f"{kind},{bits}")

    @command(":FORMat[:DATA]?")
    def _format(self) -> str:
        return "ASC,0" if self.number_format == "ASC" else self.number_format

    @command(":TRACe1[:DATA]?")
    def _trace(self, name: str) -> str | bytes:
        Choice("TRACE1").parse(name)
        return self.numbers(self.trace_dbm())

    @command(":TRACe1[:DATA]:X?")
    def _trace_axis(self, name: str = "TRACE1") -> str | bytes:
        Choice("TRACE1").parse(name)
        return self.numbers(self.trace_x(), ".11E")

    @command(":TRACe:IQ:SET")
    def _set_up_iq(self, kind: str, _rbw: str, rate: str, source: str, slope: str, before: str, samples: str) -> None:
        setup = self.sampled
        Choice("NORMal").parse(kind)
        Choice("POSitive").parse(slope)
        rate_hz, count, source = _RATE.parse(rate), _LENGTH.parse(samples), _SOURCE.parse(source)
        setup.in_band.delay_s = -Whole(-_MOST_SAMPLES, count - 1).parse(before) / rate_hz
        setup.rate_hz, setup.samples, self.source = rate_hz, count, source

    @command(":TRACe:IQ:DATA:MEMory?")
    def _stored_iq(self, offset: str = "0", count: str | None = None) -> str | bytes:
        require(self.setup.iq, Problem.UNDEFINED_HEADER)
        volts = self.iq_volts()
        volts = volts[Whole(0, len(volts) - 1).parse(offset) :]
        if count is not None:
            volts = volts[: Whole(1, len(volts)).parse(count)]
        if self.iq_order == "IQP":
            return self.numbers(volts.view(np.float32))
        size = _COMPATIBLE_BLOCK if self.iq_order == "COMP" else len(volts)
        blocks = [
            part[first : first + size] for first in range(0, len(volts), size) for part in (volts.real, volts.imag)
        ]
        return self.numbers(np.concatenate(blocks))

    @command(":TRACe:IQ:DATA?")
    def _new_iq(self) -> str | bytes:
        require(self.setup.iq, Problem.UNDEFINED_HEADER)
        self.initiate()
        self.complete()
        return self._stored_iq()

    @command(":TRACe:IQ:TPISample?")
    def _trigger_within_sample(self) -> float:
        return 0.0

    @command("[:SENSe]:ROSCillator:SOURce")
    def _choose_reference(self, name: str) -> None:
        self._reference = Choice("INTernal", "EXTernal", "EAUTo").parse(name)
        self.receiver.external = self._reference != "INT"

    @command("[:SENSe]:ROSCillator:SOURce?")
    def _chosen_reference(self) -> str:
        return self._reference

    @command("[:SENSe]:ROSCillator:SOURce:EAUTo?")
    def _reference_in_use(self) -> str:
        return "EXT" if self.receiver.external else "INT"

    @command(":STATus:OPERation:CONDition?")
    def _operation(self) -> int:
        return self.operation()

    @command(":STATus:OPERation[:EVENt]?")
    def _operation_latch(self) -> int:
        return self.operation_events()

    @command(":STATus:QUEStionable:CONDition?")
    def _questionable_condition(self) -> int:
        return _UNALIGNED * self.habits.unaligned

    @command(":STATus:QUEStionable:FREQuency:CONDition?")
    def _frequency_condition(self) -> int:
        return self._unlock_bit() * self.unlocked()

    @command(":STATus:QUEStionable:FREQuency[:EVENt]?")
    def _frequency_events(self) -> int:
        return self._unlock_bit() * self.was_unlocked()

    @command(":STATus:QUEStionable:POWer:CONDition?")
    def _power_condition(self) -> int:
        return _IF_OVERLOAD * self.overloaded()

    @command(":STATus:QUEStionable:POWer[:EVENt]?")
    def _power_events(self) -> int:
        return _IF_OVERLOAD * self.was_overloaded()

    def _unlock_bit(self) -> int:
        return _REFERENCE_UNUSABLE if self.receiver.external else _LO_UNLOCKED
