import re
import socket
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
import pyvisa

from instruments import catalog, roles, wires
from instruments.catalog import Connection, connect, driver_names
from instruments.errors import IdentityError, InstrumentError, LinkError
from instruments.wires import SerialPort
from tests.instruments.loopback import RealTimer

SUPPLY = {"*IDN?": b"Keysight Technologies,E36312A,MY1,2.1.0\n", ":SYST:ERR?": b'+0,"No error"\n'}
PROTOCOLS = dict(
    zip(
        catalog.ROLES,
        (
            roles.Analyzer,
            roles.Oscilloscope,
            roles.Chamber,
            roles.Supply,
            roles.Positioner,
            roles.Thermometer,
            roles.RfSwitch,
        ),
        strict=True,
    )
)
MANUAL = (Path(__file__).parents[2] / "docs" / "instruments.md").read_text(encoding="utf-8")


def attempt(server, role="supply", **arguments):
    return connect(Connection(role, server.address, **arguments), RealTimer())


@pytest.mark.parametrize(
    ("idn", "name"),
    [
        ("Agilent Technologies,N9020A,MY1,A.13.15", "keysight-x-series"),
        ("Keysight Technologies,N9010B,MY1,A.33.03", "keysight-x-series"),
        ("Rohde&Schwarz,FSVA3044,1330.5000K44/1,1.50SP1", "rs-fsw"),
        ("Rohde&Schwarz,FSW-85,1,5.00", "rs-fsw"),
        ("Rohde&Schwarz,FSV-7,1,3.40", "rs-fsw"),
        ("Siglent Technologies,SSA3032X Plus,1,3.2", "siglent-ssa3000x"),
        ("KEYSIGHT TECHNOLOGIES,DSO-X 3024T,MY1,07.30.2019051434", "keysight-infiniivision"),
        ("AGILENT TECHNOLOGIES,MSO-X 2024A,MY1,02.41", "keysight-infiniivision"),
        ("TEKTRONIX,MSO58B,1,CF:91.1CT FV:2.26.13-release.58", "tektronix-mso"),
        ("TEKTRONIX,MDO3054,1,CF:91.1CT FV:v1.30", "tektronix-mso"),
        ("RIGOL TECHNOLOGIES,DS1104Z Plus,1,00.04.04", "rigol-ds"),
        ("RIGOL TECHNOLOGIES,MSO5354,1,00.01.03.03.00", "rigol-ds"),
        ('"Watlow Electric","F4T1L2EAA2E1017",1,"4.08"', "watlow-f4t"),
        ("Keysight Technologies,E36313A,1,2.1.0-1.0.4-1.12", "keysight-e36300"),
        ("HAMEG,HMP4040,1,HW50020001/SW2.50", "rs-hmp"),
        ("ROHDE&SCHWARZ,HMP2030,1,HW50020001/SW2.50", "rs-hmp"),
        ("RIGOL TECHNOLOGIES,DP832,1,00.01.14", "rigol-dp800"),
        ("EMCO,2090-TT,0,REV 3.11", "ets-2090"),
        ("inncoCO3000/1/1.02.62", "innco-co3000"),
        ("Agilent Technologies,34980A,MY1,2.43-2.42-1.19", "scpi-route"),
        ("Rohde&Schwarz,OSP320,100001,2.10.17", "scpi-route"),
        ("KEYSIGHT TECHNOLOGIES,DSO-X 92004A,1,06.00", None),
        ("Rohde&Schwarz,FSWP-8,1,3.00", None),
        ("HEWLETT-PACKARD,E3631A,0,2.1-5.0-1.0", None),
    ],
)
def test_each_identity_belongs_to_one_driver_at_most(idn, name):
    kinds = [kind for role in catalog.ROLES for kind in catalog._drivers(role).values()]
    assert [kind.driver_name for kind in kinds if kind.recognizes(idn)] == ([name] if name else [])


@pytest.mark.parametrize(("role", "name"), [(role, name) for role in catalog.ROLES for name in driver_names(role)])
def test_each_driver_fills_its_role_and_is_in_the_manual(role, name):
    kind = catalog._drivers(role)[name]
    assert (kind.role, kind.driver_name) == (role, name)
    assert not [member for member in dir(PROTOCOLS[role]) if member[0] != "_" and not hasattr(kind, member)]
    assert not [word for word in (name, *kind.option_names) if f"`{word}`" not in MANUAL]


def test_the_driver_is_chosen_by_identity_and_opening_only_asks(serve):
    server = serve(SUPPLY)
    supply = attempt(server)
    supply.close()
    assert supply.driver_name == "keysight-e36300"
    assert supply.identity == roles.Identity("Keysight Technologies", "E36312A", "MY1", "2.1.0")
    assert all(line.endswith(b"?\n") for line in server.received)


def test_reconnecting_refuses_another_unit(serve):
    server = serve(dict(SUPPLY))
    supply = attempt(server)
    server.replies["*IDN?"] = b"Keysight Technologies,E36312A,MY2,2.1.0\n"
    with pytest.raises(IdentityError, match=r"MY2.* in place of .*MY1"):
        supply.reconnect()
    with pytest.raises(LinkError):
        supply.read(1)


@pytest.mark.parametrize(
    ("role", "arguments", "message"),
    [
        ("analyzer", {}, "E36312A.* belongs under supply"),
        ("supply", {"driver": "rs-hmp"}, "E36312A.* rs-hmp does not suit. Correct the address or the driver"),
        ("supply", {"driver": "hmp"}, "no supply driver 'hmp'. The drivers: keysight-e36300, rs-hmp, rigol-dp800"),
        ("supply", {"driver": "absent_module:Supply"}, "cannot be imported: No module named 'absent_module'"),
        ("supply", {"driver": "pathlib:Path"}, "not a subclass"),
        ("supply", {"driver": "instruments.scpi:ScpiDriver"}, "must set role and driver_name"),
        ("supply", {"driver": "instruments.chambers.base:ChamberDriver"}, "must set role and driver_name"),
        ("supply", {"driver": "instruments.chambers.watlow_f4t:WatlowF4t"}, "is for the role chamber"),
        ("supply", {"options": {"channel": "2"}}, "no option 'channel'. Its options: none"),
        ("supply", {"timeout_s": 0}, "timeout_s is 0"),
        ("supply", {"backend": "@absent"}, "could not be opened.*absent"),
        ("chamber", {"driver": "watlow-f4t", "options": {"run_output": "1:STATE ON;"}}, "not 1 to 8, or none"),
        ("positioner", {"driver": "ets-2090", "options": {"move_timeout_s": "inf"}}, "not a number above zero"),
        ("oven", {}, "no such role"),
    ],
)
def test_a_mistake_gives_one_message_with_role_and_address(serve, role, arguments, message):
    server = serve(SUPPLY)
    with pytest.raises(InstrumentError, match=f"^{role} at {re.escape(server.address)}: .*{message}"):
        attempt(server, role, **arguments)


@pytest.mark.parametrize("reply", [b"NA:CMD_ERR\r\n", b""], ids=["Espec", "Weiss"])
def test_a_chamber_without_identity_must_be_named(serve, reply):
    with pytest.raises(InstrumentError, match=r"name the driver \(espec-p300 or weiss-simserv\)"):
        attempt(serve({"*IDN?": reply}), "chamber", timeout_s=0.3)


def test_an_absent_instrument_and_a_bad_address():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        for address in (f"TCPIP::127.0.0.1::{unheard.getsockname()[1]}::SOCKET", "not an address"):
            with pytest.raises(LinkError, match=f"supply at {address}: could not be opened.*Check that it is switched"):
                connect(Connection("supply", address), RealTimer())


@pytest.fixture
def laboratory(tmp_path, monkeypatch):
    """A folder on the path with the manual's example driver, offered also as an entry point."""
    driver, test = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    (tmp_path / "lab_oven.py").write_text(driver, encoding="utf-8")
    package = tmp_path / "lab_oven-1.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: lab-oven\nVersion: 1\n", encoding="utf-8")
    entries = "[epirb_bench.drivers]\nlab-oven = lab_oven:LabOven\nbroken = absent_module:Oven\n"
    (package / "entry_points.txt").write_text(entries, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    catalog._offered.cache_clear()
    yield test
    catalog._offered.cache_clear()
    sys.modules.pop("lab_oven", None)


def test_the_manuals_example_passes_its_own_tests(laboratory):
    module = {}
    exec(laboratory, module)
    tests = [test for name, test in module.items() if name.startswith("test_")]
    assert len(tests) == 2
    for test in tests:
        test()


@pytest.mark.usefixtures("laboratory")
@pytest.mark.parametrize("driver", ["lab_oven:LabOven", "lab-oven", None])
def test_a_laboratorys_driver_needs_no_edit_of_the_package(serve, driver):
    server = serve({"*IDN?": b"Example,OVEN-1,7,1.0\n", "TEMP?": b"22.5\n", "SETP?": b"23\n", "RUN?": b"1\n"})
    oven = attempt(server, "chamber", driver=driver)
    assert oven.read() == roles.ChamberState(22.5, 23.0, True, None)
    oven.close()
    assert driver_names("chamber") == ["espec-p300", "weiss-simserv", "watlow-f4t", "lab-oven"]


@pytest.mark.parametrize(
    ("address", "module", "extra"),
    [
        ("ASRL1::INSTR", "serial", "serial"),
        ("USB0::1::2::3::INSTR", "usb", "usb"),
        ("GPIB0::8::INSTR", "gpib_ctypes", "gpib"),
    ],
)
def test_a_missing_package_is_named_with_its_extra_and_the_instrument_is_not_blamed(
    monkeypatch, address, module, extra
):
    def unavailable(*arguments, **options):
        raise ValueError("Please install a package to use this resource type.")

    monkeypatch.setattr(pyvisa.ResourceManager, "open_resource", unavailable)
    with monkeypatch.context() as without:
        without.setitem(sys.modules, module, None)
        with pytest.raises(InstrumentError, match=rf'pip install "epirb-bench\[{extra}\]"$'):
            connect(Connection("supply", address), RealTimer())
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["optional-dependencies"][extra]


def test_serial_settings_reach_the_port_and_are_refused_for_any_other_address(serve):
    server, settings = serve(SUPPLY), SerialPort(19200, 7, "even", 2, "rts-cts")
    with pytest.raises(InstrumentError, match="not that of a serial port"):
        attempt(server, serial_port=settings)
    server.address = f"ASRLsocket://127.0.0.1:{server.port}::INSTR"
    with closing(attempt(server, serial_port=settings)) as supply:
        resource = supply.link.check_open()._resource
        port = resource.visalib.sessions[resource.session].interface
        assert (port.baudrate, port.bytesize, port.parity, port.stopbits, port.rtscts) == (19200, 7, "E", 2, True)


def test_a_handshake_that_would_be_ignored_is_refused_before_anything_is_sent(serve):
    server = serve(SUPPLY)
    server.address = f"ASRLsocket://127.0.0.1:{server.port}::INSTR"
    with pytest.raises(InstrumentError, match=r"flow_control is dtr-dsr, .* as visa_backend$"):
        attempt(server, serial_port=SerialPort(flow_control="dtr-dsr"))
    assert not server.received


def test_dtr_dsr_is_set_on_a_kind_of_port_that_heeds_it(serve, monkeypatch):
    monkeypatch.setattr(wires, "_DTR_DSR_PORT", "serial.urlhandler.protocol_socket")
    server = serve(SUPPLY)
    server.address = f"ASRLsocket://127.0.0.1:{server.port}::INSTR"
    with closing(attempt(server, serial_port=SerialPort(flow_control="dtr-dsr"))) as supply:
        assert supply.link.check_open()._resource.flow_control == pyvisa.constants.ControlFlow.dtr_dsr
