"""Keysight InfiniiVision 3000T X-Series."""

from bench.simulator.emulators.oscilloscopes.digitizer import SOURCE, TIME_BASE, Channel, Oscilloscope, Record
from bench.simulator.emulators.parameters import SWITCH, Choice, Number, Whole, block, comma_list
from bench.simulator.emulators.scpi import Setting, command

_MEMORY = 4_000_000
_MEASUREMENT_RECORD = 62_500
_THINNED = (100, 250, 500, *(step * 10**power for power in range(3, 7) for step in (1, 2, 5)))
_FORMATS = {"BYTE": 0, "WORD": 1, "ASC": 4}
_DIVISIONS_BEFORE = {"LEFT": 1, "CENT": 5, "RIGH": 9}
_MIDDLE_CODE = 128
_RAILS = (0x01 - _MIDDLE_CODE, 0xFF - _MIDDLE_CODE)  # Code 0 stands for a hole in the data.
_RUN, _WAITING = 8, 32


class KeysightInfiniiVision(Oscilloscope):
    IDENTITY = "KEYSIGHT TECHNOLOGIES,DSO-X 3024T,{serial},07.30.2019051434"
    WHOLE_FORMAT = "+d"
    REAL_FORMAT = "+.8E"
    ERROR_FORMAT = '{code:+d},"{text}"'
    FASTEST_HZ = 5e9
    SETTINGS = (
        Setting(":CHANnel#:DISPlay", "channel.on", SWITCH),
        Setting(":CHANnel#:PROBe", "channel.probe", Number(0.1, 10_000)),
        Setting(":CHANnel#:SCALe", "channel.scale_v", Number(1e-3, 50, "V")),
        Setting(":CHANnel#:RANGe", "channel.range_v", Number(8e-3, 400, "V")),
        Setting(":CHANnel#:OFFSet", "channel.offset_v", Number(-50, 50, "V")),
        Setting(":CHANnel#:COUPling", "channel.coupling", Choice("AC", "DC")),
        Setting(":CHANnel#:IMPedance", "channel.impedance", Choice("ONEMeg", "FIFTy")),
        Setting(":CHANnel#:INVert", "channel.inverted", SWITCH),
        Setting(":CHANnel#:BWLimit", "channel.bandwidth_limited", SWITCH),
        Setting(":TIMebase:MODE", "time_mode", Choice("MAIN")),
        Setting(":TIMebase[:MAIN]:SCALe", "division_s", TIME_BASE),
        Setting(":TIMebase[:MAIN]:RANGe", "screen_s", Number(5e-8, 500, "S")),
        Setting(":TIMebase:REFerence", "reference", Choice("LEFT", "CENTer", "RIGHt")),
        Setting(":TIMebase:POSition", "position_s", Number(-500, 500, "S")),
        Setting(":ACQuire:TYPE", "acquisition_type", Choice("NORMal")),
        Setting(":ACQuire:MODE", "acquisition_mode", Choice("RTIMe")),
        Setting(":TRIGger:MODE", "trigger_kind", Choice("EDGE")),
        Setting(":TRIGger:SWEep", "trigger_sweep", Choice("AUTO", "NORMal")),
        Setting(":TRIGger[:EDGE]:SOURce", "trigger_source", SOURCE),
        Setting(":TRIGger[:EDGE]:LEVel", "trigger_level_v", Number(-300, 300, "V")),
        Setting(":TRIGger[:EDGE]:SLOPe", "trigger_slope", Choice("POSitive", "NEGative")),
        Setting(":WAVeform:SOURce", "data_source", SOURCE),
        Setting(":WAVeform:FORMat", "data_format", Choice("BYTE", "WORD", "ASCii")),
        Setting(":WAVeform:UNSigned", "unsigned", SWITCH),
        Setting(":WAVeform:BYTeorder", "byte_order", Choice("MSBFirst", "LSBFirst")),
        Setting(":WAVeform:POINts:MODE", "points_mode", Choice("NORMal", "MAXimum", "RAW")),
    )

    def preset(self) -> None:
        super().preset()
        self.time_mode, self.reference, self.position_s = "MAIN", "CENT", 0.0
        self.acquisition_type, self.acquisition_mode = "NORM", "RTIM"
        self.data_format, self.unsigned, self.byte_order = "BYTE", True, "MSBF"
        self.points_mode, self._points_asked = "NORM", 1000
        self._armed = False

    def depth(self) -> int:
        """Channels 1 and 2 share one memory, and 3 and 4 another."""
        shared = any(self.channels[first].on and self.channels[first + 1].on for first in (0, 2))
        return _MEMORY // 2 if shared else _MEMORY

    def before_s(self) -> float:
        return _DIVISIONS_BEFORE[self.reference] * self.division_s - self.position_s

    def middle_v(self, channel: Channel) -> float:
        return channel.offset_v

    @command(":CHANnel#?")
    def _channel_summary(self, number: int) -> str:
        channel = self.channel(number)
        return (
            f":CHAN{number}:RANG {channel.range_v:+.5E};OFFS {channel.offset_v:+.5E};COUP {channel.coupling};"
            f"IMP {channel.impedance};DISP {channel.on:d};BWL {channel.bandwidth_limited:d};INV {channel.inverted:d};"
            f'LAB "{number}";UNIT VOLT;PROB {channel.probe:+.5E};PROB:SKEW +0.00E+00;STYP SING'
        )

    @command(":TIMebase?")
    def _time_base_summary(self) -> str:
        return f":TIM:MODE MAIN;REF {self.reference};MAIN:RANG {self.screen_s:+.5E};POS {self.position_s:+.5E}"

    @command(":RUN")
    def _run_freely(self) -> None:
        self.run()

    @command(":STOP")
    def _stop(self) -> None:
        self.stop()

    @command(":SINGle")
    def _single(self) -> None:
        self.arm(auto=False)
        self._armed = True

    @command(":DIGitize")
    def _digitize(self, source: str | None = None) -> None:
        if source:
            self.channel(int(SOURCE.parse(source)[-1])).on = True
        self.arm(auto=self.trigger_sweep == "AUTO")
        self.await_record()

    @command(":TRIGger:FORCe")
    def _force(self) -> None:
        self.force()

    @command(":AER?")
    def _arm_event(self) -> int:
        armed = self._armed and self.phase() not in ("arming", "filling")
        self._armed &= not armed
        return int(armed)

    @command(":TER?")
    def _trigger_event(self) -> int:
        triggered, self.was_triggered = self.was_triggered, False
        return int(triggered)

    @command(":OPERegister:CONDition?")
    def _operation(self) -> int:
        return _WAITING | (0 if self.phase() == "stopped" else _RUN)

    @command(":ACQuire:POINts[:ANALog]?")
    def _acquired_points(self) -> int:
        return self.layout().depth

    @command(":ACQuire:SRATe[:ANALog]?")
    def _rate(self) -> float:
        return self.layout().depth / self.layout().duration_s

    @command(":WAVeform:POINts")
    def _ask_for_points(self, text: str) -> None:
        self._points_asked = Whole(_THINNED[0], 2 * _MEMORY).parse(text)

    @command(":WAVeform:POINts?")
    def _points(self) -> int:
        return self._delivered(self.layout())

    @command(":WAVeform:PREamble?")
    def _preamble(self) -> str:
        record = self.layout()
        channel, points = record.channel(int(self.data_source[-1])), self._delivered(record)
        codes_per_step = 256 if self.data_format == "WORD" else 1
        horizontal = (record.duration_s / points, -record.before_s, 0)
        vertical = (channel.step_v / codes_per_step, channel.offset_v, _MIDDLE_CODE * codes_per_step * self.unsigned)
        return ",".join(
            str(self.show(field)) for field in (_FORMATS[self.data_format], 0, points, 1, *horizontal, *vertical)
        )

    @command(":WAVeform:DATA?")
    def _data(self) -> bytes:
        record, number = self.record(), int(self.data_source[-1])
        points = self._delivered(record)
        steps = self.steps(record, number, points, range(points), _RAILS)
        if self.data_format == "ASC":
            channel = record.channel(number)
            return block(comma_list(steps * channel.step_v + channel.offset_v, " .5e").encode("ascii"), digits=8)
        codes = steps + _MIDDLE_CODE * self.unsigned
        if self.data_format == "BYTE":
            return block(codes.astype("u1"), digits=8)
        return block((codes << 8).astype(">u2" if self.byte_order == "MSBF" else "<u2"), digits=8)

    def _delivered(self, record: Record) -> int:
        """The record is thinned to a round number of points, at most as many as were asked for."""
        whole = self.points_mode != "NORM" and self.phase() == "stopped"
        available = record.depth if whole else min(record.depth, _MEASUREMENT_RECORD)
        if self._points_asked >= available:
            return available
        return max(points for points in _THINNED if points <= self._points_asked)
