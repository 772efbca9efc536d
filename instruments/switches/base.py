"""What the drivers of RF switches share."""

from abc import ABC, abstractmethod

from instruments.driver import Driver


class SwitchDriver(Driver, ABC):
    """Checks the port, waits for the contacts and reads the state back. A subclass gives the commands."""

    role = "switch"
    settling_s: float
    """From the last command of a move until the state is read back."""

    @property
    @abstractmethod
    def ports(self) -> int: ...

    @abstractmethod
    def move(self, port: int | None) -> None:
        """Send the commands that connect a port, or none, and raise if one is refused."""

    @abstractmethod
    def selected(self) -> int | None: ...

    def select(self, port: int | None) -> None:
        if port is not None and not 1 <= port <= self.ports:
            raise self.link.error(f"it has the ports 1 to {self.ports}, not {port}; correct the position's port")
        self.move(port)
        self.timer.sleep(self.settling_s)
        if (found := self.selected()) != port:
            raise self.link.error(f"it was set to {port_in_words(port)} but reads back as {port_in_words(found)}")


def port_in_words(port: int | None) -> str:
    return "no port" if port is None else f"port {port}"
