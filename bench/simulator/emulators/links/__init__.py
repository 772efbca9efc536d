"""The ways to an emulator: a raw socket, VXI-11, HiSLIP and a serial port."""
