"""Telling when two VISA addresses reach one instrument."""

import ipaddress
import os
import socket

from pyvisa import rname

_STANDARD_PORTS = {"", "111", "4880", "5025"}
"""No port given, and those of VXI-11, HiSLIP and the SCPI socket. All lead to the instrument that has the host name."""
_MAKERS_PORTS = {"4000", "5024", "5555"}
"""The same for Tektronix's socket, Keysight's telnet and Rigol's socket. On this computer an emulator may have any."""


def identities(address: str) -> set[str]:
    """Names for the instrument at an address. Two addresses that share one of these reach the same instrument."""
    try:
        resource = rname.parse_resource_name(address)
    except ValueError:  # An alias, which only a vendor's VISA can look up.
        return {address.casefold()}
    if isinstance(resource, rname.TCPIPSocket):
        return _on_the_network(resource.host_address, resource.port, "")
    if isinstance(resource, rname.TCPIPInstr):
        host, _, port = resource.host_address.partition(",")
        device = resource.lan_device_name.casefold()
        if device.startswith("hislip"):
            device, _, port = device.partition(",")
        is_the_host_itself = device in ("inst0", "hislip0")
        return _on_the_network(host, port, "" if is_the_host_itself else device)
    if isinstance(resource, rname.USBInstr):  # The maker's and the model's codes may be hexadecimal or decimal.
        return {f"usb {resource.serial_number.casefold()}"}
    if isinstance(resource, rname.ASRLInstr):
        is_a_path = resource.board.startswith("/")
        return {
            os.path.realpath(resource.board) if is_a_path else f"com{resource.board.casefold().removeprefix('com')}"
        }
    return {str(resource).casefold()}


def _on_the_network(host: str, port: str, device: str) -> set[str]:
    """`device` is an instrument behind a gateway. A port that is no default is one too, as on a serial forwarder."""
    numbers = _resolved(host)
    on_this_computer = any(ipaddress.ip_address(number).is_loopback for number in numbers)
    defaults = _STANDARD_PORTS if on_this_computer else _STANDARD_PORTS | _MAKERS_PORTS
    place = "default" if port in defaults else port
    return {f"lan {name} {place} {device}" for name in (host.casefold(), *numbers)}


def _resolved(host: str) -> set[str]:
    try:
        return {str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)}
    except (OSError, UnicodeError):
        return set()
