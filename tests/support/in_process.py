"""Runs the `move-emu` command in the test's own process."""

import contextlib
import io
import json
from typing import NamedTuple
from unittest import mock

import pytest

from move_emu import cli


class Done(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refusal(self):
        assert (self.status, self.out) == (2, "")
        return self.err


def move_emu(*arguments):
    with (
        mock.patch("sys.argv", ["move-emu", *map(str, arguments)]),
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as err,
        pytest.raises(SystemExit) as stop,
    ):
        cli.main()
    return Done(stop.value.code, out.getvalue(), err.getvalue())
