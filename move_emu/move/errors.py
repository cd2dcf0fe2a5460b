"""The ways in which a call can end badly."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something the user gave us cannot be used. The message names the cause and the place.

    The command line prints it without a traceback and exits with 2.
    """


class UnsupportedError(InputError):
    """The chain could do this, but the emulator cannot: a script, say, or a module with no port."""


class SafetyError(InputError):
    """A port broke one of Move's rules. The chain would have refused to publish it."""


class Halt(BaseException):
    """Ends a transaction. Move cannot catch an abort, so `except Exception` does not either."""


class Abort(Halt):
    """Move's `abort`, raised in the module `(package, name)`."""

    def __init__(self, module: tuple[str, str], code: int) -> None:
        self.module = module
        self.code = code


class Fault(Halt):
    """An instruction failed, for example with ARITHMETIC_ERROR or MISSING_DATA."""

    def __init__(self, status: str, detail: str = "") -> None:
        self.status = status
        self.detail = detail


class Refusal(Halt):
    """The VM turned the transaction down or cut it short, for example with OUT_OF_GAS."""

    def __init__(self, status: str, detail: str = "") -> None:
        self.status = status
        self.detail = detail


def suggest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence to append to a message about the unknown `name`, or nothing."""
    choices = sorted(known)
    close = difflib.get_close_matches(name, choices, n=1, cutoff=cutoff)
    if close:
        return f" Did you mean {close[0]}?"
    return f" Choose from: {', '.join(choices)}." if 0 < len(choices) <= 12 else ""
