"""How an instrument can fail. Every message names the role and the address."""


class InstrumentError(Exception):
    """An instrument refused a command, gave a meaningless reading or did not do what it was told."""


class LinkError(InstrumentError):
    """The link failed or lost step. It has been closed; `reconnect` may bring it back."""


class IdentityError(InstrumentError):
    """What answers at an address is not the instrument expected there."""
