"""A scenario's text: places in it, and how it splits into statements."""

import bisect
import contextlib
import functools
import re
from collections.abc import Iterator

import attrs

from move_emu.display.reports import printable
from move_emu.errors import BuildError, InputError, UnsupportedError
from move_emu.vm.receipt import Failure

MAX_CHARACTERS = 8 << 20
MAX_STATEMENT = 1 << 18
"""Characters in one statement, which is room for the largest transaction."""
MAX_NESTING = 32
"""Of brackets and blocks together."""

STRING = r'"(?:[^"\\\n]|\\.)*+"'
_EXCERPT = 88
_PAIRS = {"(": ")", "[": "]", "{": "}"}
_OPENS_BLOCK = re.compile(r"\s*(?:repeat|if|else)\b")
_SPACE = r"(?:[^\S\n]|[\u200b\u2060\ufeff])"
_PIECE = re.compile(
    rf"""(?P<string>{STRING})
    | (?P<blank>(?:\#|//).*+ | /\*(?s:.*?)(?:\*/|\Z)
        | (?![ ]){_SPACE}++ | \n(?={_SPACE}*+with\b))
    | (?P<types>(?<=\w)<[^\S\n]*+\n[\w\s:,<>]{{0,2000}}>)
    | (?P<comma>(?<![\w.])[0-9]{{1,3}}(?:,[0-9]{{3}}){{1,30}}(?![\w])
        | (?<![\w.])[0-9]{{1,30}},[0-9]{{1,30}}(?=[^\S\n]+(?!with\b)[A-Za-z]))
    | ["(\[{{}}\])\n;]""",
    re.VERBOSE,
)


class Mistake(Exception):
    """Bad input at an offset in a statement. `Span.blame` turns it into an `InputError`."""

    def __init__(self, at: int, message: str) -> None:
        super().__init__(message)
        self.at = at


@contextlib.contextmanager
def located(at: int) -> Iterator[None]:
    """Give an offset to the errors of code that knows nothing of scenarios."""
    try:
        yield
    except InputError as error:
        raise Mistake(at, str(error)) from error


class Source:
    def __init__(self, name: str, text: str) -> None:
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"{name}: a scenario may be at most {MAX_CHARACTERS >> 20} MiB.")
        self.name = name
        self.text = text.replace("\r\n", "\n").replace("\r", "\n") + "\n"
        self._starts = [0, *(found.end() for found in re.finditer("\n", self.text))]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column, both from 1."""
        line = bisect.bisect_right(self._starts, min(offset, len(self.text) - 1))
        return line, offset - self._starts[line - 1] + 1

    def error(self, offset: int, message: str, kind: type[InputError] = InputError) -> InputError:
        """An error that quotes the line, with a caret under the place."""
        line, column = self.position(offset)
        text = self.text[self._starts[line - 1] : self._starts[line] - 1].replace("\t", " ")
        start = max(0, min(column - _EXCERPT // 2, len(text) - _EXCERPT))
        caret = " " * len(printable(text[start : column - 1])) + "^"
        excerpt = printable(text[start : start + _EXCERPT])
        return kind(
            f"{self.name}:{line}:{column}: {printable(message[:600])}\n    {excerpt}\n    {caret}"
        )


@attrs.frozen
class Span:
    """One statement, with comments and line breaks turned into as many spaces."""

    source: Source
    start: int
    code: str
    end: str = "\n"
    """What ended it: a line break, a semicolon, or a block's brace."""

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    @property
    def ends_file(self) -> bool:
        """Whether the file stops in this statement, with not even a line break after it."""
        return self.start + len(self.code) + 1 == len(self.source.text)

    @functools.cached_property
    def text(self) -> str:
        """As it reads on one line."""
        tidy = re.sub(rf"({STRING})| +", lambda found: found[1] or " ", self.code)
        tidy = re.sub(rf"({STRING})|(?<=[(\[]) |,? ?(?=[)\]])", r"\1", tidy)
        return re.sub(r"(?<=\w)< ([\w:, <>]*?),? >(?=\()", r"<\1>", tidy)

    def error(self, at: int, message: str) -> InputError:
        return self.source.error(self.start + at, message)

    @contextlib.contextmanager
    def blame(self) -> Iterator[None]:
        """Report a `Mistake` with its file, line and column, as the kind of error behind it."""
        try:
            yield
        except Mistake as mistake:
            cause = mistake.__cause__
            if isinstance(cause, BuildError):  # A command to type, or the compiler's lines: whole.
                place = self.source.error(self.start + mistake.at, "there is no build to use.")
                said = map(printable, str(cause).splitlines())
                raise InputError("\n".join([str(place), *said])) from cause
            kind = UnsupportedError if isinstance(cause, UnsupportedError) else InputError
            raise self.source.error(self.start + mistake.at, str(mistake), kind) from cause
        except Failure as failure:  # Of a view that we ran ourselves, such as for a balance.
            problem = f"the chain cannot answer: {failure.outcome}. Its state may be damaged."
            raise self.source.error(self.start, problem, InputError) from failure


def split(source: Source) -> Iterator[Span]:
    """The statements in order. One that has no code is kept only if a brace ends it."""
    text = source.text
    opened: list[tuple[int, bool]] = []  # Each open bracket's offset, and whether it is a block's.
    parts: list[str] = []
    start = done = 0
    for piece in _PIECE.finditer(text):
        at, found = piece.start(), piece[0]
        parts.append(text[done:at])
        done = piece.end()
        inside = bool(opened) and not opened[-1][1]
        ends = found in "\n;" and not inside
        if at - start > MAX_STATEMENT:
            raise _too_long(source, start, opened[-1][0] if inside else None)
        if found.startswith("/*") and not found[2:].endswith("*/"):
            raise source.error(at, "this comment has no closing */. Is the file truncated?")
        if piece.lastgroup == "blank" or (found == "\n" and inside):
            ends, found = False, " " * len(found)
        elif piece.lastgroup == "types":
            found = re.sub(r"\s", " ", found)
        elif piece.lastgroup == "comma":
            raise source.error(at, _ambiguous(found))
        elif found == '"':
            raise source.error(at, 'this string has no closing ". Is the file truncated?')
        elif found in _PAIRS:
            ends = found == "{" and not inside and bool(_OPENS_BLOCK.match("".join(parts[:3])))
            opened.append((at, ends))
            if len(opened) > MAX_NESTING:
                raise source.error(at, f"brackets and blocks may nest at most {MAX_NESTING} deep.")
        elif found in _PAIRS.values():
            if not opened:
                raise source.error(at, f"this {found} closes nothing.")
            opening, ends = opened.pop()
            if found != _PAIRS[text[opening]]:
                raise source.error(opening, f"this {text[opening]} is closed by a {found}.")
        if not ends:
            parts.append(found)
            continue
        code = "".join(parts).rstrip().removesuffix(",").rstrip()
        if code or found in "{}":
            indent = len(code) - len(code.lstrip())
            yield Span(source, start + indent if code else at, code[indent:], found)
        parts, start = [], done
    if opened:
        at = opened[-1][0]
        raise source.error(at, f"this {text[at]} has no {_PAIRS[text[at]]}. Is the file truncated?")


def _too_long(source: Source, start: int, bracket: int | None) -> InputError:
    hint = "" if bracket is None else f" Is this {source.text[bracket]} ever closed?"
    message = f"a statement may be at most {MAX_STATEMENT:,} characters long.{hint}"
    return source.error(start if bracket is None else bracket, message)


def _ambiguous(digits: str) -> str:
    groups = digits.split(",")
    readings = []
    if len(groups[1]) == 3:
        readings.append(f"{'_'.join(groups)} for a whole number")
    if len(groups) == 2:
        readings.append(f"{'.'.join(groups)} for a decimal")
    return (
        f"the comma in {digits} is ambiguous. Write {', '.join(readings)}, "
        "or a space after a comma that separates values."
    )
