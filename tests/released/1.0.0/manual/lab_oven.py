from instruments.chambers.base import ChamberDriver
from instruments.roles import ChamberState


class LabOven(ChamberDriver):
    driver_name = "lab-oven"
    models = r"^Example,OVEN-1,"

    def read(self) -> ChamberState:
        return ChamberState(
            measured_c=self.ask_number("TEMP?"),
            setpoint_c=self.ask_number("SETP?"),
            running=self.ask_flag("RUN?"),
            alarms=None,  # It cannot tell.
        )

    def run_at(self, setpoint_c: float) -> None:
        self.link.write(f"SETP {self.decimal(setpoint_c, '.1f')}")
        self.link.write("RUN 1")
