"""Exchanges that recur in the transcripts."""

DONE = ("*OPC?", "1")
NO_ERROR = (":SYST:ERR?", '+0,"No error"')


def joined(*commands):
    """A set-up on one line, its completion and an empty error queue."""
    return [";".join(commands), DONE, NO_ERROR]


def one_by_one(*commands, check=(NO_ERROR,)):
    """A set-up in which each command is waited for."""
    return [*(step for command in commands for step in (command, DONE)), *check]


def changed(steps, command, reply):
    """The steps up to a query, with another reply to it."""
    index = next(index for index, step in enumerate(steps) if step[0] == command)
    return [*steps[:index], (command, reply)]


def read_back(settings, replies):
    """Settings on one line, and their queries on another."""
    commands = [f"{header} {value}" for header, value in settings]
    return [*joined(*commands), (";".join(f"{header}?" for header, _ in settings), replies)]
