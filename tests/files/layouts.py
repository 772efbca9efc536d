"""One sweep and one record, laid out as different instruments and people write them."""

import re

import numpy as np

POINTS = 151
HZ = 121e6 + 5e3 * np.arange(POINTS)
DBM = np.round(-80 + 70 * np.exp(-(((np.arange(POINTS) - 100) / 9) ** 2)) + np.arange(POINTS) % 7 / 8, 3)
SECONDS = -1e-3 + 2e-5 * np.arange(POINTS)
VOLTS = np.round(25 * np.sin(np.arange(POINTS) / 5)) * 0.04


def rows(pattern, x, y):
    return "".join(
        pattern.format(n=n, x=a, mhz=a / 1e6, ms=a * 1e3, y=b, low=b - 3, mv=b * 1e3) + "\n"
        for n, (a, b) in enumerate(zip(x, y, strict=True))
    )


def sweep(pattern):
    return rows(pattern, HZ, DBM)


def record(pattern):
    return rows(pattern, SECONDS, VOLTS)


def beside(*channels):
    """Each channel's settings in three columns to the left of its numbers."""
    lines = []
    for index, row in enumerate(record("{x:.9e},{y:.5f}").splitlines()):
        lines.append(",,".join(f"{side[index] if index < len(side) else ',,'},{row}" for side in channels) + ",\n")
    return "".join(lines)


def side(channel):
    return [
        '"Record Length",151,"Points"',
        '"Sample Interval",2e-5,s',
        '"Trigger Point",50,"Samples"',
        ",,",
        f"Source,{channel},",
        "Vertical Units,V,",
        "Horizontal Units,s,",
    ]


RS_HEADER = (
    "Type;FSV-7;\nVersion;3.40;\nDate;20.Dec 26;\nMode;ANALYZER;\nCenter Freq;121375000.000000;Hz\n"
    "Span;750000.000000;Hz\nx-Axis;LIN;\nStart;121000000.000000;Hz\nStop;121750000.000000;Hz\n"
    "Ref Level;-10.000000;dBm\nRBW;3000.000000;Hz\nSWT;0.083000;s\n"
)


def rs_trace(number, pattern="{x:.0f};{y:.6f};"):
    head = f"Trace {number}:;;\nTrace Mode;CLR/WRITE;\nDetector;RMS;\nx-Unit;Hz;\ny-Unit;dBm;\nValues;151;\n"
    return head + sweep(pattern)


def siglent_trace(name):
    head = f"Trace Name,Trace {name}\nTrace Type,Clear Write\nTrace Detector,Positive Peak\nTrace Data\n"
    return head + sweep("{x:.6f},{y:.3f}")


RS_DAT = RS_HEADER + rs_trace(1) + "Trace 2:;;\nTrace Mode;BLANK;\n" + rs_trace(3) + "Trace 4:;;\nTrace Mode;BLANK;\n"
LEVELS = ",".join(f"{level:.3f}" for level in DBM)

ANRITSU = (
    "<ANRITSU>\nMODEL,MS2712E\n# Begin TRACE A Setup\nUNITS,0.000000\nRBW,0.003000\nUI_DATA_POINTS,151.000000\n"
    "# Setup Done\n# Begin TRACE B Setup\nUNITS,0.000000\nRBW,1.000000\n# Setup Done\n# Begin TRACE A Data\n"
    + sweep("P_{n},{y:.6f} , {mhz:.6f} ,MHz")
    + "# Data Done\n# Begin TRACE B Data\n"
    + sweep("P_{n},0.000000 , {mhz:.6f} ,MHz")
    + "# Data Done\n"
)
PLAIN = "Frequency(Hz),Level(dBm)\n" + sweep("{x:.0f},{y}")
LECROY = "LECROYWR8254,4711,Waveform\nSegments,1,SegmentSize,151\nSegment,TrigTime,TimeSinceSegment1\n"
LECROY += "#1,20-Dec-2026 14:30:00,0  \nTime,Ampl\n" + record("{x:.6g},{y:.4g}")

# Each layout with the names of its traces. The first trace is always the sweep or the record above.
SWEEPS = {
    "R&S DAT": (RS_DAT, ["Trace 1", "Trace 3"]),
    "R&S DAT, decimal commas": (RS_DAT.replace(".", ","), ["Trace 1", "Trace 3"]),
    "R&S DAT, auto peak": (RS_HEADER + rs_trace(1, "{x:.0f};{y:.6f};{low:.6f}"), ["Trace 1", "Trace 1 (2)"]),
    "R&S log of sweeps": (
        RS_HEADER + f"y-Unit;dBm;\nValues;151;\nRun 1;10:00\n{LEVELS}\nRun 2;10:01\n{LEVELS}\n",
        ["Run 1", "Run 2"],
    ),
    "R&S handheld": (
        "Name;Sweep;\nDate;20.12.2026;\nTime;10:15:00;\nRBW;3;kHz\n;;\nFrequency [Hz];Magnitude [dBm];\n"
        + sweep("{x:.0f};{y:.3f};").replace(".", ","),
        ["Magnitude"],
    ),
    "Keysight, all traces": (
        "AllTrace\nSwept SA\nA.19.05,N9020A\n503 B25 P03 ,01\nNumber of Points,151\nRBW,3000\n"
        "Trace Math Offset,0,0,0\nTrace Name,Trace1,Trace2,Trace3\nX Axis Units,Hz\nY Axis Units,dBm\nDATA\n"
        + sweep("{x:.0f},{y},-1000,{low}"),
        ["Trace1", "Trace3"],
    ),
    "Keysight handheld": (
        "! FILETYPE CSV\n! VERSION 1.0,1\n! MODEL N9912A\n! DATA Freq,SA Clear-Write,SA Max Hold\n! FREQ UNIT Hz\n"
        "! DATA UNIT dBm\nBEGIN\n" + sweep("{x:.0f},{y},{low}") + "END\n",
        ["SA Clear-Write", "SA Max Hold"],
    ),
    "Anritsu CSV": (ANRITSU, ["Trace A"]),
    "Anritsu CSV, decimal commas": (ANRITSU.replace(",", ";").replace(".", ","), ["Trace A"]),
    "Anritsu SPA": (re.sub(r"(?m)^(\w+),", r"\1=", ANRITSU).replace(",MHz", "MHz"), ["Trace A"]),
    "markers above": (
        "Marker ,Marker Trace ,Mode ,X Axis ,Amplitude ,Delta X ,Delta Y \n1 ,1 ,Normal ,121.5 MHz ,-9.75dBm , , \n"
        "2 ,1 ,Delta ,121.5 MHz ,-9.75dBm ,5 kHz ,-3.1dB \n3 ,1 ,Off\n \nTrace Data:(Unit:dBm) \n" + PLAIN,
        ["Level"],
    ),
    "markers below": (PLAIN + "\nMarker,Frequency,Level\nM1,121500000,-9.75\nD2,5000,-3\n", ["Level"]),
    "peaks under a title": ("[Peak Table]\nNo.,Freq,Amp\n1,121500000,-9.75\n2,121100000,-70\n" + PLAIN, ["Level"]),
    "Siglent": (
        "Machine Module,SSA3021X\nY Axis Scale,LOG\nY Axis Unit,dBm\nImpedance,50Ω\nNumber of Points,151\n"
        "Sweep Time,0.1,s\nStart Frequency,121000000.000000,Hz\nStop Frequency,121750000.000000,Hz\nRBW,3000,Hz\n"
        + siglent_trace("A")
        + siglent_trace("B"),
        ["Trace A", "Trace B"],
    ),
    "Rigol, traces side by side": (
        "Trace1,,,,Trace2,\nFreq,,Amp,,Freq,,Amp,,\n"
        + sweep("  {x:.0f},Hz, {y:.3f}, dBm, {x:.0f},Hz, {low:.3f}, dBm,"),
        ["Trace1", "Trace2"],
    ),
    "Tektronix, levels only": (
        "Spectrum 1,20/12/2026\n[Parameters]\nResolution Bandwidth,3000,Hz\n[Traces]\n[Trace]\nTrace 1,,dBm,0,0\n"
        "NumberPoints,151\nXStart,121000000,Hz\nXStop,121750000,Hz\n" + sweep("{y}"),
        ["Trace 1"],
    ),
    "Tektronix, level before frequency": (
        "[Trace]\nTrace 1,,dBm,0,0\nNumberPoints,151\nXStart,121000000,Hz\nXStop,121750000,Hz\n" + sweep("{y},{x:.0f}"),
        ["Trace 1"],
    ),
    "typed, with a title and notes": (
        "Homer spectrum\n2026\n\nFREQUENCY / MHZ\tLEVEL / DBM\n\n" + sweep("{mhz:.3f}\t{y}") + "\nChecked,\tyes\n",
        ["LEVEL"],
    ),
    "typed, in columns of spaces": ("# Freq (MHz) Peak level (dBm)\n" + sweep("  {mhz:9.3f} {y:9.3f}"), ["Peak level"]),
    "typed, units in the cells": (sweep("{mhz:.3f} MHz, {y} dBm").replace("-", "−"), ["Trace1"]),
    "typed, numbered rows": ("No.,level_dbm,frequency_hz\n" + sweep("{n},{y},{x:.0f}"), ["level"]),
    "spreadsheet, quoted thousands": ('"Frequency, Hz","Level, dBm"\n' + sweep('"{x:,.0f}","{y}"'), ["Level"]),
    "spreadsheet, indented": (";;\n;Frequency (Hz);Level (dBm)\n" + sweep(";{x:.0f};{y}"), ["Level"]),
}

RECORDS = {
    "Keysight, empty ends": (
        "x-axis,1,3\nsecond,Volt,Volt\n-1.02E-03,,\n" + record("{x:+.5E},{y:+.5E},{low:+.5E}") + "+2.02E-03,,\n",
        ["1", "3"],
    ),
    "Keysight, values only": (
        "Revision:,0\nType:,interpolation\nStart:,0\nPoints:,151\nCount:,1\nXInc:,2e-05\nXOrg:,-1e-3\n"
        "XUnits:,Second\nYUnits:,Volt\nData:\n" + record(",{y:.4e}"),
        ["Trace1"],
    ),
    "Tektronix, header above": (
        "Model,MDO3024\nFirmware Version,1.30\n\nHorizontal Units,s\nSample Interval,2e-05\nRecord Length,151\n"
        "Gating,0.0% to 100.0%\nProbe Attenuation,10,10\nVertical Units,V,V\n,,\nLabel,,\nTIME,CH1,CH2\n"
        + record("{x:.4e},{y:.3g},{low:.3g}"),
        ["CH1", "CH2"],
    ),
    "Tektronix, gated": (
        "Horizontal Units,S\nRecord Length,1000\nGating,20.0% to 35.1%\nVertical Units,V\nTIME,CH1\n"
        + record("{x:.4e},{y:.3g}"),
        ["CH1"],
    ),
    "Tektronix, channels side by side": (
        "Channel,CH1,,Channel,CH4\nRecord Length,151,,Record Length,151\nHorizontal Units,s,,Horizontal Units,s\n"
        "Vertical Units,V,,Vertical Units,V\nTIME,CH1,,TIME,CH4\n" + record("{x:.4e},{y:.3g},,{x:.4e},{low:.3g}"),
        ["CH1", "CH4"],
    ),
    "Tektronix, header beside": (beside(side("CH2")), ["CH2"]),
    "Tektronix, two headers beside": (beside(side("CH1"), side("CH2")), ["CH1", "CH2"]),
    "Rigol, numbered samples": (
        "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.000000e-03,2.000000e-05,\n"
        + record("{n},{y:.2e},{low:.2e},"),
        ["CH1", "CH2"],
    ),
    "Rigol, one numbered channel": (
        "X,CH3,Start,Increment,\nSequence,VOLT,-1.000000e-03,2.000000e-05\n" + record("{n},{y:.2e},"),
        ["CH3"],
    ),
    "Rigol, times": ("Time(s),CH1V,CH2V\n" + record("{x:.6e},{y:.3e},{low:.3e}"), ["CH1", "CH2"]),
    "Rigol, values only": ("CH1V,t0 =-1.000000e-03, tInc = 2.000000e-05,\n" + record("{y:.3e},,"), ["CH1"]),
    "Rigol, two channels of values only": (
        "CH1(V),CH2(V),t0 = -0.001s, tInc = 2e-05,\n" + record("{y:.3e},{low:.3e},"),
        ["CH1", "CH2"],
    ),
    "Siglent": (
        "Record Length,Analog:151\nSample Interval,CH1:0.00002 CH2:0.00002\nVertical Units,CH1:V CH2:V,,\n"
        "Horizontal Units,ms,,\nSource,CH1,CH2\nSecond,Value,Value\n" + record("{x:.11f},{y:.5f},{low:.5f}"),
        ["CH1", "CH2"],
    ),
    "R&S": ("in s,C1 in V,C2 in V\n" + record("{x:.5E},{y:.3E},{low:.3E}"), ["C1", "C2"]),
    "typed, milliseconds": ("Time [ms];Detector [V]\n" + record("{ms:.2f};{y:.2f}").replace(".", ","), ["Detector"]),
}
