"""Rigol DS1000Z."""

from bench.simulator.emulators.oscilloscopes.digitizer import SOURCE, TIME_BASE, Channel, Oscilloscope, Record
from bench.simulator.emulators.parameters import SWITCH, Choice, Number, Problem, Whole, block, comma_list, require
from bench.simulator.emulators.scpi import Setting, command

_DEPTHS = (12_000, 120_000, 1_200_000, 12_000_000)
_SCREEN_POINTS = 1200
_MOST_IN_A_READ = {"BYTE": 250_000, "WORD": 125_000, "ASC": 15_625}
_MODES = ("NORM", "MAX", "RAW")
_MIDDLE_CODE = 127
_RAILS = (-_MIDDLE_CODE, 0xFF - _MIDDLE_CODE)
_STATUS = {
    "stopped": "STOP",
    "arming": "STOP",
    "running": "AUTO",
    "filling": "RUN",
    "waiting": "WAIT",
    "recording": "TD",
}
_POINT = Whole(1, _DEPTHS[-1])


class RigolDs(Oscilloscope):
    IDENTITY = "RIGOL TECHNOLOGIES,DS1074Z,{serial},00.04.04.SP4"
    REAL_FORMAT = ".6e"
    DIVISIONS = 12
    FASTEST_HZ = 1e9
    SETTINGS = (
        Setting(":CHANnel#:DISPlay", "channel.on", SWITCH),
        Setting(":CHANnel#:PROBe", "channel.probe", Number(0.01, 1000)),
        Setting(":CHANnel#:SCALe", "channel.scale_v", Number(1e-3, 100, "V")),
        Setting(":CHANnel#:RANGe", "channel.range_v", Number(8e-3, 800, "V")),
        Setting(":CHANnel#:OFFSet", "channel.offset_v", Number(-100, 100, "V")),
        Setting(":CHANnel#:COUPling", "channel.coupling", Choice("AC", "DC")),
        Setting(":CHANnel#:INVert", "channel.inverted", SWITCH),
        Setting(":TIMebase:MODE", "time_mode", Choice("MAIN")),
        Setting(":TIMebase[:MAIN]:SCALe", "division_s", TIME_BASE),
        Setting(":TIMebase[:MAIN]:OFFSet", "offset_s", Number(-300, 500, "S")),
        Setting(":ACQuire:TYPE", "acquisition_type", Choice("NORMal")),
        Setting(":TRIGger:MODE", "trigger_kind", Choice("EDGE")),
        Setting(":TRIGger:SWEep", "trigger_sweep", Choice("AUTO", "NORMal", "SINGle")),
        Setting(":TRIGger:EDGe:SOURce", "trigger_source", SOURCE),
        Setting(":TRIGger:EDGe:LEVel", "trigger_level_v", Number(-500, 500, "V")),
        Setting(":TRIGger:EDGe:SLOPe", "trigger_slope", Choice("POSitive", "NEGative")),
        Setting(":WAVeform:SOURce", "data_source", SOURCE),
        Setting(":WAVeform:MODE", "data_mode", Choice("NORMal", "MAXimum", "RAW")),
        Setting(":WAVeform:FORMat", "data_format", Choice("BYTE", "WORD", "ASCii")),
        Setting(":WAVeform:STARt", "first_point", _POINT),
        Setting(":WAVeform:STOP", "last_point", _POINT),
    )

    def preset(self) -> None:
        super().preset()
        for channel in self.channels:
            channel.probe, channel.scale_v = 10.0, 1.0
        self.time_mode, self.offset_s, self.acquisition_type = "MAIN", 0.0, "NORM"
        self.data_mode, self.data_format = "NORM", "BYTE"
        self.first_point, self.last_point = 1, _SCREEN_POINTS
        self._memory: int | None = None

    def depth(self) -> int:
        return (self._memory or _DEPTHS[-1]) // self._sharers()

    def before_s(self) -> float:
        return self.screen_s / 2 - self.offset_s

    def middle_v(self, channel: Channel) -> float:
        return -self._origin(channel) * channel.step_v

    @command(":RUN")
    def _run_freely(self) -> None:
        self.run()

    @command(":STOP")
    def _stop(self) -> None:
        self.stop()

    @command(":SINGle")
    def _single(self) -> None:
        self.trigger_sweep = "SING"
        self.arm(auto=False)

    @command(":TFORce")
    def _force(self) -> None:
        self.force()

    @command(":TRIGger:STATus?")
    def _status(self) -> str:
        return _STATUS[self.phase()]

    @command(":ACQuire:MDEPth")
    def _set_depth(self, text: str) -> None:
        require(self.phase() != "stopped", Problem.CONFLICT)
        memory = None if text.upper() == "AUTO" else _POINT.parse(text) * self._sharers()
        require(memory is None or memory in _DEPTHS, Problem.ILLEGAL_VALUE)
        self._memory = memory

    @command(":ACQuire:MDEPth?")
    def _depth(self) -> int | str:
        return self.depth() if self._memory else "AUTO"

    @command(":ACQuire:SRATe?")
    def _rate(self) -> float:
        return self.layout().depth / self.layout().duration_s

    @command(":WAVeform:POINts?")
    def _points(self) -> int:
        return self._available(self.layout())

    @command(":WAVeform:XINCrement?")
    def _x_increment(self) -> float:
        return self.layout().duration_s / self._points()

    @command(":WAVeform:XORigin?")
    def _x_origin(self) -> float:
        return -self.layout().before_s

    @command(":WAVeform:YINCrement?")
    def _y_increment(self) -> float:
        return self._source().step_v

    @command(":WAVeform:YORigin?")
    def _y_origin(self) -> int:
        return self._origin(self._source())

    @command(":WAVeform:YREFerence?")
    def _y_reference(self) -> int:
        return _MIDDLE_CODE

    @command(":WAVeform:PREamble?")
    def _preamble(self) -> str:
        kinds = (list(_MOST_IN_A_READ).index(self.data_format), _MODES.index(self.data_mode), self._points(), 1)
        scales = (self._x_increment(), self._x_origin(), 0, self._y_increment(), self._y_origin(), _MIDDLE_CODE)
        return ",".join(str(self.show(field)) for field in (*kinds, *scales))

    @command(":WAVeform:DATA?")
    def _data(self) -> bytes:
        require(self.data_mode != "RAW" or self.phase() == "stopped", Problem.CONFLICT)
        record, number = self.record(), int(self.data_source[-1])
        points = self._available(record)
        wanted = range(points)[self.first_point - 1 : self.last_point]
        require(0 < len(wanted) <= _MOST_IN_A_READ[self.data_format], Problem.OUT_OF_RANGE)
        steps = self.steps(record, number, points, wanted, _RAILS)
        if self.data_format == "ASC":
            channel = record.channel(number)
            return block(comma_list(steps * channel.step_v + self.middle_v(channel), ".6e").encode("ascii"), digits=9)
        return block((steps + _MIDDLE_CODE).astype("u1" if self.data_format == "BYTE" else "<u2"), digits=9)

    def _sharers(self) -> int:
        """Into how many parts the channels that are on divide the memory."""
        return (1, 1, 2, 4, 4)[sum(channel.on for channel in self.channels)]

    def _available(self, record: Record) -> int:
        return record.depth if self.data_mode != "NORM" and self.phase() == "stopped" else _SCREEN_POINTS

    def _source(self) -> Channel:
        return self.layout().channel(int(self.data_source[-1]))

    @staticmethod
    def _origin(channel: Channel) -> int:
        """The offset in converter steps. A positive one moves the trace up."""
        return round(channel.offset_v / channel.step_v)
