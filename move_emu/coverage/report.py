"""Coverage as a table, and as an LCOV file."""

import hashlib
import itertools
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from move_emu.coverage.model import Covered, Spot
from move_emu.display import columns, reports
from move_emu.vm.stack import short_path

NOTHING = "No compiled package outside the framework was on the chain, so there is no coverage."


def _title(file: Covered) -> str:
    return reports.printable(short_path(Path(file.name))) if file.has_source else file.name


def _is_current(file: Covered) -> bool:
    try:
        return hashlib.sha256(Path(file.name).read_bytes()).digest() == file.digest
    except OSError:
        return False


def _hit(counts: Collection[int]) -> int:
    return sum(map(bool, counts))


def _share(counts: Collection[int]) -> str:
    """Rounded down, so that 100% leaves nothing out."""
    hit = _hit(counts)
    return f"{hit:,}/{len(counts):,} {100 * hit // len(counts):>3}%" if counts else "-"


def _row(title: str, files: Iterable[Covered]) -> list[str]:
    parts = zip(
        *((f.spots.values(), f.ways.values(), f.functions.values()) for f in files), strict=True
    )
    return [title, *(_share(list(itertools.chain(*part))) for part in parts)]


def _ranges(spots: Iterable[Spot], wanted: Collection[Spot]) -> str:
    """Such as `12, 20-24`. No spot that is not wanted lies within a range."""
    texts = []
    for (function, is_wanted), run in itertools.groupby(
        sorted(spots), lambda s: (s[0], s in wanted)
    ):
        if is_wanted:
            first, *rest = (number for _, number in run)
            span = f"{first}-{rest[-1]}" if rest else str(first)
            texts.append(f"{function}@{span}" if function else span)
    return ", ".join(texts)


def _gaps(file: Covered) -> Iterator[str]:
    never = [
        name.partition("::")[2] for (_, name), calls in sorted(file.functions.items()) if not calls
    ]
    missed = {spot for spot, runs in file.spots.items() if not runs and spot[0] not in never}
    partly = {way[0] for way, runs in file.ways.items() if not runs and file.spots[way[0]]}
    listed = {
        "never called": ", ".join(never),
        "not run": _ranges(file.spots, missed),
        "a way not taken at": _ranges(file.spots, partly),
    }
    for label, text in listed.items():
        if text:
            yield from reports.wrap(f"{label} {text}", reports.WIDTH, "  ", "    ")


def _record(file: Covered) -> Iterator[str]:
    yield f"TN:\nSF:{_title(file)}"
    functions = sorted(file.functions.items())
    yield from (f"FN:{line},{name}" for (line, name), _ in functions)
    yield from (f"FNDA:{calls},{name}" for (_, name), calls in functions)
    yield f"FNF:{len(functions)}\nFNH:{_hit(file.functions.values())}"
    for (_, line), on_line in itertools.groupby(sorted(file.ways), lambda way: way[0]):
        for block, (_, pair) in enumerate(itertools.groupby(on_line, lambda way: way[:3])):
            counts = [file.ways[way] for way in pair]
            for number, count in enumerate(counts):
                yield f"BRDA:{line},{block},{number},{count if any(counts) else '-'}"
    yield f"BRF:{len(file.ways)}\nBRH:{_hit(file.ways.values())}"
    yield from (f"DA:{line},{runs}" for (_, line), runs in sorted(file.spots.items()))
    yield f"LF:{len(file.spots)}\nLH:{_hit(file.spots.values())}\nend_of_record"


class Report:
    def __init__(self) -> None:
        self._files: dict[tuple[str, bytes], Covered] = {}
        self.notes: dict[str, None] = {}
        """Why a source map or a source is not used."""

    def add(self, files: Iterable[Covered]) -> None:
        for file in files:
            self._files.setdefault(file[:2], Covered(*file[:3], {}, {}, {})).add(file)

    def merge(self, other: "Report") -> None:
        self.add(other.files)
        self.notes |= other.notes

    @property
    def files(self) -> list[Covered]:
        """Of a path that was compiled again, only the text that it has now."""
        by_name = itertools.groupby(sorted(self._files.items()), lambda item: item[0][0])
        versions = ([file for _, file in items] for _, items in by_name)
        return [
            file
            for each in versions
            for file in each
            if len(each) == 1 or not file.has_source or _is_current(file)
        ]

    def text(self) -> str:
        """A row for each file, and then what each lacks."""
        sections = []
        for has_source, headings in (True, ("File", "Lines")), (False, ("Module", "Instructions")):
            if files := [file for file in self.files if file.has_source == has_source]:
                rows = [_row(_title(file), [file]) for file in files]
                rows += [_row("total", files)] if len(files) > 1 else []
                sections.append(
                    columns.align((*headings, "Branches", "Functions"), rows, range(1, 4))
                )
                gaps = ([_title(file), *_gaps(file)] for file in files)
                sections.append("\n".join(line for lines in gaps if lines[1:] for line in lines))
        notes = (reports.printable(f"note: {note}") for note in self.notes)
        return "\n\n".join(filter(None, [*(sections or [NOTHING]), "\n".join(notes)]))

    def lcov(self) -> str:
        """The format has no place for a module without source."""
        return "".join(
            f"{line}\n" for file in self.files if file.has_source for line in _record(file)
        )

    @property
    def lcov_warning(self) -> str:
        """What `lcov` leaves out, if anything."""
        if not self.files:
            return NOTHING
        names = ", ".join(file.name for file in self.files if not file.has_source)
        return names and f"LCOV needs source, so it leaves out {names}."
