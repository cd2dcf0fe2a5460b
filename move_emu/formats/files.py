"""The one place that reads and writes users' files."""

import codecs
import contextlib
import io
import json
import lzma
import os
import re
import secrets
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import IO, Any

from move_emu.errors import InputError

MAX_LINE = 64 << 20
"""Characters in one line of a streamed file, after decompression."""
MAX_TEXT = 64 << 20
"""Characters in a file that is read whole, after decompression."""
MAX_EXPANSION = 1000
"""How many times its own size an xz file may unpack to. Recordings reach about 60."""

_XZ_MAGIC = b"\xfd7zXZ\x00"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRING_OR_SLIP = re.compile(r'("(?:[^"\\]|\\.)*+")|,(?=\s*[}\]])|[^\S\n]')
_STATEMENT = re.compile(
    r"(format|network|use|account|fund|let|publish|simulate|view|advance|utilization|print"
    r"|repeat|if) |@?\w+ *: *\w+(::|\()"
)

StrPath = str | os.PathLike[str]


def _encoding(head: bytes) -> str:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if head[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if head[:1] == b"\0" else "utf-8-sig"


def read_lines(path: StrPath) -> Generator[tuple[int, str], None, None]:
    """Stream a text file as (line number, text), whatever its encoding mark or compression."""
    number = 0
    try:
        with Path(path).open("rb") as stored:
            packed = stored.peek(6).startswith(_XZ_MAGIC)
            budget = max(os.fstat(stored.fileno()).st_size * MAX_EXPANSION, MAX_LINE)
            binary: Any = lzma.open(stored) if packed else stored  # noqa: SIM115
            encoding = _encoding(binary.peek(4)[:4])
            with io.TextIOWrapper(binary, encoding, errors="surrogateescape") as text:
                while line := text.readline(MAX_LINE + 1):
                    number += 1
                    budget -= len(line)
                    if len(line) > MAX_LINE:
                        raise InputError(f"{path}:{number}: the line is over {MAX_LINE >> 20} MiB.")
                    if packed and budget < 0:
                        raise InputError(
                            f"{path}: unpacks to over {MAX_EXPANSION} times its size. "
                            "If that is right, unpack it first."
                        )
                    if not line.isascii():
                        line.encode()  # Raises on the bytes that did not decode.
                    yield number, line
    except UnicodeError:
        raise InputError(
            f"{path}:{max(number, 1)}: not UTF-8 or UTF-16 text. Save the file as UTF-8."
        ) from None
    except EOFError:
        raise InputError(f"{path}: the file is truncated after line {number}.") from None
    except lzma.LZMAError as error:
        raise InputError(f"{path}: the xz data is damaged ({error}).") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from None


def read_text(path: StrPath) -> str:
    """A whole text file, with `\\n` line ends."""
    return join_lines("", read_lines(path), path)


def join_lines(start: str, lines: Iterator[tuple[int, str]], path: StrPath) -> str:
    text = io.StringIO()
    text.write(start)
    for _, line in lines:
        text.write(line)
        if text.tell() > MAX_TEXT:
            raise InputError(f"{path}: the file is over {MAX_TEXT >> 20} MiB.")
    return text.getvalue()


def _is_scenario(path: StrPath) -> bool:
    """Whether the first line that is not a comment reads as a statement."""
    with contextlib.suppress(InputError, OSError, ValueError):
        if Path(path).is_file():  # A pipe cannot be read again.
            lines = (line.strip() for _, line in read_lines(path))
            code = (line for line in lines if line and not line.startswith(("#", "//")))
            return bool(_STATEMENT.match(next(code, "")))
    return False


def parse_json(text: str, path: StrPath, line: int = 1) -> Any:
    """JSON that starts at `line` of `path`. Trailing commas and unusual spaces are forgiven."""
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError:
            return json.loads(_STRING_OR_SLIP.sub(lambda found: found[1] or " ", text.rstrip()))
    except json.JSONDecodeError as error:
        place = f"{path}:{line + error.lineno - 1}:{error.colno}"
        if not text.strip():
            raise InputError(f"{path}: the file is empty.") from None
        if _is_scenario(path):
            raise InputError(
                f"{path}: this is a scenario, not JSON. Run it with `move-emu run`, "
                "whose --save writes the state that it ends in."
            ) from None
        if error.pos >= len(error.doc) or error.msg.startswith("Unterminated"):
            raise InputError(f"{place}: the JSON stops early. Is the file truncated?") from None
        if re.fullmatch(r"\d,\d", text[max(error.pos - 2, 0) : error.pos + 1]):
            raise InputError(f"{place}: a comma inside a number is ambiguous.") from None
        if error.doc.startswith(("//", "/*", "#"), error.pos):
            raise InputError(f"{place}: JSON has no comments. Remove this one.") from None
        raise InputError(f"{place}: not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise InputError(f"{path}:{line}: the JSON is nested too deeply.") from None
    except ValueError:
        raise InputError(f"{path}:{line}: a number has too many digits.") from None


def read_json(path: StrPath) -> Any:
    return parse_json(read_text(path), path)


def check_format(found: object, newest: int, place: str) -> None:
    """Refuse a file whose `format` field is not a version from 1 to `newest`."""
    if type(found) is not int or found < 1:
        raise InputError(f'{place}: "format" must be a bare whole number, such as {newest}.')
    if found > newest:
        raise InputError(
            f"{place}: format {found} is newer than this release reads ({newest}). "
            "Upgrade move-emu."
        )


def package_parts(path: Path) -> list[Path]:
    """What is read of `path`. A Move package's folder also holds other files, such as results."""
    is_package = os.path.isfile(path / "Move.toml")  # noqa: PTH113 - It takes any name.
    return (
        [path / p for p in ("Move.toml", "sources", "scripts", "build")] if is_package else [path]
    )


def make_folder(path: StrPath) -> None:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make the folder: {error.strerror}.") from None


@contextlib.contextmanager
def _replacing(path: StrPath) -> Iterator[IO[bytes]]:
    """Writes a hidden draft beside the file, which takes its place if the block ends well."""
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("wb") as stored:
            yield stored
            stored.flush()
            os.fsync(stored.fileno())
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def write_bytes_atomically(path: StrPath) -> Iterator[IO[bytes]]:
    """A file that replaces `path` only once it is complete. A device or pipe is just written."""
    try:
        is_device = Path(path).exists() and not Path(path).is_file()
        with Path(path).open("wb") if is_device else _replacing(path) as stored:
            yield stored
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}.") from None


@contextlib.contextmanager
def write_atomically(path: StrPath) -> Iterator[IO[str]]:
    """The same for UTF-8 text, which is compressed if the file is named `.xz`."""
    with write_bytes_atomically(path) as stored, contextlib.ExitStack() as closing:
        binary: Any = stored
        if os.path.realpath(path).endswith(".xz"):
            binary = closing.enter_context(lzma.open(stored, "wb", preset=1))
        # A file's name may hold bytes that are no text, and a report may quote it.
        text = io.TextIOWrapper(binary, "utf-8", "backslashreplace", newline="\n")
        closing.callback(text.detach)
        yield text
