"""Tektronix 5 Series MSO, through its socket server."""

import numpy as np
from numpy.typing import NDArray

from bench.simulator.emulators.oscilloscopes.digitizer import CHANNELS, Channel, Oscilloscope, Record
from bench.simulator.emulators.parameters import (
    SWITCH,
    Choice,
    Number,
    Problem,
    Stepped,
    Whole,
    block,
    comma_list,
    require,
)
from bench.simulator.emulators.scpi import Setting, command

_SHORTEST_RECORD, _LONGEST_RECORD = 1000, 62_500_000
_AUTOMATIC_RECORD = 10_000
_RATE = Stepped(1, 6.25e9, steps=(1, 1.25, 2.5, 3.125, 5, 6.25))
_SOURCE = Choice(*(f"CH{number}" for number in range(1, CHANNELS + 1)))
_POINT = Whole(1, 2**31 - 1)
_RAILS = (-127, 127)
_CLIP_CHECK_POINTS = 100_000
_STATE = {
    "stopped": "SAV",
    "arming": "SAV",
    "running": "AUTO",
    "filling": "ARMED",
    "waiting": "READY",
    "recording": "TRIGGER",
}
_ENCODING = Choice("ASCii", "RIBinary", "RPBinary", "SRIbinary", "SRPbinary")


class TektronixMso(Oscilloscope):
    IDENTITY = "TEKTRONIX,MSO54,{serial},CF:91.1CT FV:2.26.13"
    REAL_FORMAT = ".9E"
    ERROR_FORMAT = None
    FASTEST_HZ = 6.25e9
    SETTINGS = (
        Setting(":HEADer", "headers_on", SWITCH),
        Setting(":VERBose", "verbose", SWITCH),
        Setting(":SELect:CH#", "channel.on", SWITCH),
        Setting(":DISplay:GLObal:CH#:STATE", "channel.on", SWITCH),
        Setting(":CH#:SCAle", "channel.scale_v", Number(5e-4, 10)),
        Setting(":CH#:OFFSet", "channel.offset_v", Number(-100, 100)),
        Setting(":CH#:POSition", "channel.position_div", Number(-5, 5)),
        Setting(":CH#:COUPling", "channel.coupling", Choice("AC", "DC")),
        Setting(":CH#:TERmination", "channel.impedance", Number(50, 1e6)),
        Setting(":HORizontal:MODe", "horizontal_mode", Choice("AUTO", "MANual")),
        Setting(":HORizontal[:MODe]:SAMPLERate", "rate_hz", _RATE),
        Setting(":HORizontal[:MODe]:SCAle", "scale_s", Stepped(2e-10, 1000, steps=(1, 2, 4))),
        Setting(":HORizontal[:MODe]:RECOrdlength", "record_length", Whole(_SHORTEST_RECORD, _LONGEST_RECORD)),
        Setting(":HORizontal:POSition", "before_percent", Number(0, 100)),
        Setting(":HORizontal:DELay:MODe", "delayed", SWITCH),
        Setting(":ACQuire:MODe", "acquisition_type", Choice("SAMple")),
        Setting(":ACQuire:STOPAfter", "stop_after", Choice("RUNSTop", "SEQuence")),
        Setting(":TRIGger:A:MODe", "trigger_sweep", Choice("AUTO", "NORMal")),
        Setting(":TRIGger:A:TYPe", "trigger_kind", Choice("EDGe")),
        Setting(":TRIGger:A:EDGE:SOUrce", "trigger_source", _SOURCE),
        Setting(":TRIGger:A:EDGE:SLOpe", "trigger_slope", Choice("RISe", "FALL")),
        Setting(":TRIGger:A:LEVel:CH1|CH2|CH3|CH4", "trigger_level_v", Number(-100, 100)),
        Setting(":DATa:SOUrce", "data_source", _SOURCE),
        Setting(":DATa:ENCdg", "encoding", _ENCODING),
        Setting(":DATa:WIDth", "width", Whole(1, 2)),
        Setting(":WFMOutpre:BYT_Nr", "width", Whole(1, 2)),
        Setting(":DATa:STARt", "first_point", _POINT),
        Setting(":DATa:STOP", "last_point", _POINT),
    )

    headers_on = verbose = True
    _released = 0
    """How many of the queued events `*ESR?` has made readable."""

    def preset(self) -> None:
        super().preset()
        for channel in self.channels:
            channel.impedance = 1e6
        self.trigger_source = self.data_source = "CH1"
        self.trigger_kind, self.trigger_slope = "EDG", "RIS"
        self.acquisition_type, self.stop_after = "SAM", "RUNST"
        self.horizontal_mode, self._manual_length = "AUTO", _AUTOMATIC_RECORD
        self.before_percent, self.delayed = 50.0, False
        self.encoding, self.width = "RIB", 1
        self.first_point, self.last_point = 1, _AUTOMATIC_RECORD

    def power_cycle(self) -> None:
        self.headers_on = self.verbose = True
        super().power_cycle()

    def depth(self) -> int:
        return self._manual_length if self.horizontal_mode == "MAN" else _AUTOMATIC_RECORD

    def before_s(self) -> float:
        return self.screen_s * (50 if self.delayed else self.before_percent) / 100

    def middle_v(self, channel: Channel) -> float:
        return channel.offset_v - channel.position_div * channel.scale_v

    def pending(self) -> bool:
        return self.phase() not in ("stopped", "running")

    def complete(self) -> None:
        self.await_record()

    def show(self, reply: str | bytes | float) -> str | bytes:
        """With headers on, a reply starts with its command."""
        shown = super().show(reply)
        if not self.headers_on or self.unit_in_hand.startswith("*"):
            return shown
        header = f":{self.unit_in_hand.partition('?')[0].lstrip(':').upper()} "
        return header + shown if isinstance(shown, str) else header.encode("latin-1") + shown

    def read_events(self) -> int:
        for _ in range(min(self._released, len(self.errors))):
            self.errors.popleft()
        self._released = len(self.errors)
        return super().read_events()

    def clear_status(self) -> None:
        super().clear_status()
        self._released = 0

    @property
    def record_length(self) -> int:
        return self.points()

    @record_length.setter
    def record_length(self, points: int) -> None:
        self._lay_out(self.rate_hz, points)

    @property
    def rate_hz(self) -> float:
        return self.points() / self.screen_s

    @rate_hz.setter
    def rate_hz(self, rate_hz: float) -> None:
        self._lay_out(rate_hz, self._manual_length)

    @property
    def scale_s(self) -> float:
        return self.division_s

    @scale_s.setter
    def scale_s(self, scale_s: float) -> None:
        if self.horizontal_mode == "MAN":
            self._lay_out(self.rate_hz, round(self.rate_hz * scale_s * self.DIVISIONS))
        else:
            self.division_s = scale_s
        self.changed("division_s")

    def _lay_out(self, rate_hz: float, points: int) -> None:
        """In manual mode the rate stays as it is set, and scale and length follow each other as far as memory goes."""
        require(self.horizontal_mode == "MAN", Problem.CONFLICT)
        self._manual_length = round(min(max(points, _SHORTEST_RECORD), _LONGEST_RECORD, self.habits.memory_points))
        self.division_s = self._manual_length / rate_hz / self.DIVISIONS

    @command(":ALLEv?")
    def _all_events(self) -> str:
        events, self._released = [self.errors.popleft() for _ in range(self._released)], 0
        if events:
            return ",".join(f'{-problem.value[0]},"{problem.value[1]}; {unit}"' for problem, unit in events)
        if self.errors:
            return '1,"No events to report - new events pending *ESR?"'
        return '0,"No events to report - queue empty"'

    @command(":ACQuire:STATE")
    def _set_state(self, state: str) -> None:
        if Choice("ON", "RUN", "1", "OFF", "STOP", "0").parse(state) in ("OFF", "STOP", "0"):
            self.stop()
        elif self.stop_after == "SEQ":
            self.arm(auto=self.trigger_sweep == "AUTO")
        else:
            self.run()

    @command(":ACQuire:STATE?")
    def _acquiring(self) -> bool:
        return self.phase() != "stopped"

    @command(":BUSY?")
    def _busy(self) -> bool:
        return self.pending()

    @command(":TRIGger")
    def _force(self, action: str) -> None:
        """Ignored unless the trigger is ready."""
        Choice("FORCe").parse(action)
        if self.phase() == "waiting":
            self.force()

    @command(":TRIGger:STATE?")
    def _trigger_state(self) -> str:
        return _STATE[self.phase()]

    @command(":CH#:CLIPping?")
    def _clipping(self, number: int) -> bool:
        self.channel(number)
        record = self.record()
        points = min(record.depth, _CLIP_CHECK_POINTS)
        return bool(np.abs(self.steps(record, number, points, range(points), _RAILS)).max() == _RAILS[1])

    @command(":DATa:SOUrce:AVAILable?")
    def _sources(self) -> str:
        return ",".join(f"CH{number}" for number, channel in enumerate(self.channels, 1) if channel.on) or "NONE"

    @command(":WFMOutpre:NR_Pt?")
    def _points_sent(self) -> int:
        return len(self._window(self._described()))

    @command(":WFMOutpre:XINcr?")
    def _x_increment(self) -> float:
        return self._described().duration_s / self._described().depth

    @command(":WFMOutpre:PT_Off?")
    def _trigger_point(self) -> int:
        return round(self._described().before_s / self._x_increment()) - self._window(self._described()).start

    @command(":WFMOutpre:XZEro?")
    def _x_zero(self) -> float:
        points = self._described().before_s / self._x_increment()
        return (round(points) - points) * self._x_increment()

    @command(":WFMOutpre:YMUlt?")
    def _y_multiplier(self) -> float:
        return self._source().step_v / self._codes_per_step()

    @command(":WFMOutpre:YOFf?")
    def _y_offset(self) -> float:
        self._source()
        return 128.0 * self._codes_per_step() if self.encoding in ("RPB", "SRP") else 0.0

    @command(":WFMOutpre:YZEro?")
    def _y_zero(self) -> float:
        return self.middle_v(self._source())

    @command(":CURVe?")
    def _curve(self) -> str | bytes:
        record = self.record()
        steps = self.steps(record, int(self.data_source[-1]), record.depth, self._window(record), _RAILS)
        codes: NDArray[np.int32] = steps.astype(np.int32) * self._codes_per_step() + int(self._y_offset())
        if self.encoding == "ASC":
            return comma_list(codes, "d")
        return block(codes.astype(f"{'<' if self.encoding.startswith('S') else '>'}u{self.width}"))

    def _codes_per_step(self) -> int:
        return 256 if self.width == 2 else 1

    def _source(self) -> Channel:
        return self.layout().channel(int(self.data_source[-1]))

    def _described(self) -> Record:
        """The record behind a preamble query, which is refused for a channel that is off."""
        self._source()
        return self.layout()

    def _window(self, record: Record) -> range:
        first, last = sorted(min(point, record.depth) for point in (self.first_point, self.last_point))
        return range(first - 1, last)
