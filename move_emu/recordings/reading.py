"""Streams a recording's steps, and runs them."""

from collections.abc import Iterator
from typing import Any, Self

import attrs

from move_emu.chain import Chain
from move_emu.chain.remote import Connect
from move_emu.errors import InputError
from move_emu.formats import files, items
from move_emu.move.address import parse_hex
from move_emu.recordings import header
from move_emu.vm.receipt import Receipt, ViewResult
from move_emu.vm.transaction import Transaction

KINDS = ("submit", "simulate", "view")


@attrs.define
class Step:
    path: files.StrPath
    line: int
    data: dict[str, Any]

    @property
    def place(self) -> str:
        return f"{self.path}:{self.line}"

    def prepare(self, chain: Chain) -> None:
        """Bring the chain to this step's time and version, with what others wrote meanwhile."""
        data = self.data
        if "state" in data:
            self.apply(chain, "state")
        if "time" in data:
            chain.time = data["time"]
        if "version" in data:
            if type(data["version"]) is not int:
                raise InputError('"version" must be a whole number.')
            chain.version = data["version"] - 1

    def apply(self, chain: Chain, field: str) -> None:
        """Store the items that the step lists under `field`."""
        for item in items.read_items(self.data[field], field):
            chain.state.put(*item)

    def run(self, chain: Chain, writes: bool = True, commit: bool = True) -> Receipt | ViewResult:
        data = self.data
        try:
            self.prepare(chain)
            if data["kind"] == "view":
                return _view(chain, data.get("request"))
            if "signed" not in data:
                raise InputError('the step has no "signed" transaction.')
            transaction = Transaction.decode(parse_hex(data["signed"]))
            index, commit = data.get("index", 1), commit and data["kind"] == "submit"
            if type(index) is not int or not 0 <= index < 2**32:
                raise InputError('"index" must be a whole number below 2^32.')
            return chain.execute(transaction, commit=commit, writes=writes, index=index)
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None


def _view(chain: Chain, request: object) -> ViewResult:
    match request:
        case {"function": str(name), "type_arguments": [*types], "arguments": [*arguments]}:
            if all(isinstance(kind, str) for kind in types):
                function = chain.tag(name)._replace(arguments=tuple(map(chain.tag, types)))
                return chain.run_view(function, *arguments)
    raise InputError('a view\'s "request" needs "function", "type_arguments" and "arguments".')


class Recording:
    """An open recording. Iterate over it, once, for its steps."""

    def __init__(self, path: files.StrPath) -> None:
        self.path = path
        self._lines = files.read_lines(path)
        self._header_line, first = next(self._objects(), (1, None))
        if first is None:
            raise InputError(f"{path}: the file is empty.")
        self._place = f"{path}:{self._header_line}"
        if first.get("kind") != "header":
            raise InputError(f'{self._place}: the first line must be a header ("kind": "header").')
        files.check_format(first.get("format"), header.FORMAT, self._place)
        self.header: dict[str, Any] = first

    def _objects(self) -> Iterator[tuple[int, dict[str, Any]]]:
        for number, text in self._lines:
            if text.isspace():
                continue
            if text.strip() == "{":  # One object over many lines, as an editor reformats a state.
                text = files.join_lines(text, self._lines, self.path)
            in_array = text.lstrip().startswith("[")
            data = None if in_array else files.parse_json(text, self.path, number)
            if not isinstance(data, dict):
                raise InputError(
                    f"{self.path}:{number}: each line must be a JSON object, "
                    "with no array around them."
                )
            yield number, data

    def chain(self, connect: Connect | None = None, **options: Any) -> Chain:
        """A new chain in the header's state. That of a saved fork needs `connect` to read on."""
        try:
            return header.to_chain(self.header, options, connect)
        except InputError as error:
            raise InputError(f"{self._place}: {error}") from None

    def __iter__(self) -> Iterator[Step]:
        for number, data in self._objects():
            if data.get("kind") not in KINDS:
                raise InputError(f'{self.path}:{number}: "kind" must be submit, simulate or view.')
            yield Step(self.path, number, data)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._lines.close()


def is_recording(path: files.StrPath) -> bool:
    """Whether a file that may be a scenario is a recording or a state file instead."""
    return next((t.strip()[0] for _, t in files.read_lines(path) if t.strip()), "") == "{"
