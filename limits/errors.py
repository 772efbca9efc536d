"""The error for input that a user can mend."""


class InputError(Exception):
    """A file, option or folder cannot be used. The message names it and the cause, and is shown without a traceback."""
