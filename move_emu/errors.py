"""The error that stands for bad input, and helpers that word it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something the user gave us cannot be used. The message names the cause and the place.

    The command line prints it without a traceback and exits with 2.
    """


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message about the unknown `name`, or nothing."""
    choices = sorted(known)
    close = difflib.get_close_matches(name, choices, n=1)
    if close:
        return f" Did you mean {close[0]}?"
    return f" Choose from: {', '.join(choices)}." if 0 < len(choices) <= 12 else ""
