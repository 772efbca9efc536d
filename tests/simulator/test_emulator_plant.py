"""The manners of the chambers, supplies and positioners, beyond what the drivers use."""

import pytest

from tests.simulator.rack_support import make_world

pytest_plugins = ["tests.simulator.rack_fixtures"]

# Each step is a line with no reply, a line and its reply, or seconds to wait.
EXCHANGES = {
    "espec-p300": [
        ("*IDN?", "NA:CMD_ERR"),
        ("TEMP, S-20.0 H70.0 L-45.0", "OK:TEMP, S-20.0 H70.0 L-45.0"),
        ("MON?", "23.0,45,STANDBY,0"),
        ("TEMP, S-50.0", "NA:DATA OUT OF RANGE"),
        ("TEMP, L0.0", "NA:DATA OUT OF RANGE"),
        ("TEMP, Scold", "NA:PARA ERR"),
        ("TEMP?", "23.0,-20.0,70.0,-45.0"),
        ("HUMI?", "45,OFF,100,0"),
        ("PRGM?", "NA:INVALID REQ"),
        ("MODE,RUN1", "NA:DATA NOT READY"),
        ("MODE,OFF", "OK:MODE,OFF"),
        ("MODE?", "OFF"),
        ("POWER,ON", "OK:POWER,ON"),
        7200,
        ("MON?", "-20.0,45,CONSTANT,0"),
    ],
    "weiss-simserv": [
        ("12345¶1", "-5"),
        ("11001¶1¶1", "-6"),
        ("11001¶1¶1¶nan", "-6"),
        ("11004¶2¶1", "-6"),
        ("99997¶1¶0", "-6"),
        ("11001Â¶1Â¶1Â¶5", "-5"),
        ("11001¶1¶1¶-20.0", "1"),
        ("10012¶1", "1¶1"),
        ("14001¶1¶1¶1", "1"),
        ("10012¶1", "1¶3"),
        ("11002¶1¶1", "1¶-20.00"),
    ],
    "watlow-f4t": [
        (":SOURCE:CLOOP1:PVALUE?", "73.40"),
        ":SOURCE:CLOOP1:SPOINT -4",
        "*OPC?",
        ":SYST:ERR?",
        ":UNIT:TEMPERATURE C",
        ":SOURCE:CLOOP1:SPOINT -400",
        (":SOURCE:CLOOP1:SPOINT?", "-20.00"),
        (":OUTPUT1:STATE?", "OFF"),
    ],
    "keysight-e36300": [
        "VOLT 5, (@1:3)",
        "VOLT 9, (@2,1)",
        ("SYST:ERR?", '-222,"Data out of range"'),
        "VOLT?(@2)",
        ("SYST:ERR?", '-113,"Undefined header"'),
        ("VOLT? (@1,2)", "+5.00000000E+00,+5.00000000E+00"),
        "CURR 100 mA, (@1);:OUTP 1, (@1,3)",
        ("STAT:QUES:INST:ISUM1:COND?;:STAT:QUES:INST:ISUM3:COND?", "+1;+2"),
        ("VOLT:PROT 4, (@3);:OUTP? (@3);:VOLT:PROT:TRIP? (@3)", "0;1"),
        ("VOLT:PROT 6, (@3);:OUTP:PROT:CLE (@3);:OUTP? (@3)", "1"),
        ("*RST;:OUTP? (@1:3)", "0,0,0"),
    ],
    "rs-hmp": [
        "INST OUT3",
        "APPL 5, 1",
        ("OUTP:SEL ON;:OUTP?", "0"),
        ("OUTP:GEN ON;:OUTP?", "1"),
        ("OUTP:GEN OFF;:OUTP?;:OUTP:SEL?", "0;1"),
        ("INST:NSEL 1;:OUTP ON;:INST:NSEL 3;:OUTP?", "1"),
        "VOLT 33",
        ("SYST:ERR?", '-222, "Data out of range"'),
        ("VOLT?;VOLT? MAX", "5.0000;32.0500"),
    ],
    "rigol-dp800": [
        ":APPL CH3,5,1",
        ":SOUR2:VOLT 9",
        (":SOUR:VOLT?;:SOUR2:VOLT?", "5.0000;9.0000"),
        ":OUTP:OVP:VAL CH3,4",
        (":OUTP CH3,ON;:OUTP? CH3;:OUTP:MODE? CH3", "ON;CV"),
        (":OUTP:OVP CH3,ON;:OUTP? CH3;:OUTP:OVP:QUES? CH3", "OFF;YES"),
        (":OUTP:OVP CH3,OFF;:OUTP:OVP:CLEAR CH3;:OUTP? CH3;:OUTP:OVP:QUES? CH3", "OFF;NO"),
        ":SOUR3:VOLT 6",
        (":SYST:ERR?", '-222,"Data out of range"'),
    ],
    "ets-2090": [
        ("*ESR?", "128"),
        "SK 90.7",
        ("*OPC?", "0"),
        ("DIR?", "+1"),
        60,
        ("CP?", "090"),
        "N2",
        "SKP 45",
        ("*OPC?", "1"),
        ("CP?", "90.0"),
        "WL 180",
        "SK 200",
        ("*ESR?", "16"),
        "PV",
        ("*ESR?", "32"),
        "CW",
        ("TG?", "180.0"),
    ],
    "innco-co3000": [
        ("CP", "E - D"),
        ("LD 4 DV", "E - D"),
        ("LD 1 DV", "1"),
        ("LD 999 DG NP", "E - V"),
        ("LD 90 CM NP", "E - S"),
        ("cp", "E - S"),
        ("LD 90.0 DG NP", "1"),
        ("BU", "0"),
        ("GO", "1"),
        ("BU", "1"),
        60,
        ("STATUS DT1 ?", "DT1, 0, 90.0 DG"),
        ("LD 180 DG WL", "180.0"),
        ("LD 200 DG NP GO", "E - V"),
        ("LD 0 DV", "1"),
        ("P?", "1"),
    ],
}


@pytest.mark.parametrize("model", EXCHANGES)
def test_exchange(emulate_ideal, model):
    station = emulate_ideal(make_world(), model)
    client = station.client()
    for step in EXCHANGES[model]:
        if isinstance(step, str):
            client.send(step)
        elif isinstance(step, tuple):
            assert (step[0], client.ask(step[0])) == step
        else:
            station.clock.sleep(step)


def test_the_2090s_tower_shares_its_number_mode_and_turns_the_antenna_only_at_rest(emulate_ideal):
    station = emulate_ideal(make_world(), "ets-2090")
    table, tower = station.client(), station.client(station.endpoint.options["mast_address"])
    assert table.ask("N2;CP?") == "0.0"
    assert tower.ask("*CLS;SK 150.5;PH;*ESR?") == "16"
    assert tower.ask("P?") == "0"
    station.clock.sleep(60)
    assert (tower.ask("CP?"), tower.ask("PH;P?")) == ("150.5", "1")
    assert not station.room.antenna_vertical
