"""Gas by line of source."""

import builds
import mapped
import pytest
from compiled import PACKAGES
from in_process import move_emu

from move_emu.profiles import profile

RAISE = "ace", "counter::counter::raise", 1


def by_line(found, function):
    return {(line.line, line.last_line): line for line in found.lines if line.function == function}


@pytest.fixture(scope="module")
def lab():
    return mapped.chain_with("lab")


def test_reads_and_calls_are_at_the_lines_that_cause_them():
    found = profile(mapped.chain_with("counter").submit(*RAISE))
    lines = {first: line for (first, _), line in by_line(found, RAISE[1]).items()}
    assert sorted(lines) == [16, 17, 18, 19, 20, 21, 22]
    assert [number for number, line in lines.items() if line.reads] == [18]
    [emit] = (function for function in found.functions if function.name == "0x1::event::emit")
    assert lines[22].total == lines[22].own + emit.total
    assert lines[22].text.startswith("event::emit(")


def test_a_module_load_is_at_the_call_that_needs_it(lab):
    found = profile(lab.submit("ace", "lab::limits::spin", 1))
    [line] = (line for line in found.lines if line.loads)
    assert (line.line, line.loads) == (21, found.dependencies[1].gas)


def test_a_loop_counts_its_runs(lab):
    lines = by_line(profile(lab.run_view("lab::numbers::collatz", 27)), "lab::numbers::collatz")
    assert [lines[n, n].runs for n in (272, 273, 276)] == [1, 112, 111]


def test_recursion_counts_once(lab):
    found = profile(lab.submit("ace", "lab::limits::recurse", 1000))
    [line] = by_line(found, "lab::limits::descend").values()
    assert (line.runs, line.total) == (1001, line.own)


def test_code_inlined_from_a_dependency_is_at_its_call(lab):
    found = profile(lab.submit("ace", "lab::values::vectors", 9, [1, 2, 3, 4], 0, 0))
    lines = by_line(found, "lab::values::vectors")
    assert lines[72, 72].runs == 5
    assert max(lines.values(), key=lambda line: line.own) is lines[72, 72]


def test_code_inlined_from_the_package_itself_is_on_its_own_lines(tmp_path):
    package = builds.copy("lab", tmp_path)
    mapped.supply_inline_source(package, "numbers", package / "sources")
    found = profile(mapped.chain_with(package).submit("ace", "lab::numbers::library", 9, 6))
    inlined = {line.function for line in found.lines if str(line.file).endswith("inline.move")}
    assert inlined == {"lab::numbers::library"}


def test_without_maps_gas_is_by_instruction():
    chain = mapped.chain_with(next(PACKAGES.glob("counter/**/counter.mv")).read_bytes())
    text = profile(chain.submit(*RAISE)).text(depth=1, lines_by="total")
    assert "counter::raise@4 " in text.partition("Costliest instructions")[2].split("\n")[2]


def test_the_command_prints_the_costliest_line_first(tmp_path):
    path = tmp_path / "a.scenario"
    path.write_text("account ace\nfund ace with 1 APT\nace: counter::counter::raise(1)\n")
    arguments = "profile", path, *mapped.options(PACKAGES / "counter")
    first = move_emu(*arguments, "--lines-by=total").out.partition("Costliest")[2].split("\n")[2]
    assert "counter.move:18  if (!exists<Counter>(at))" in first
    assert any(line["line"] == 18 for line in move_emu(*arguments, "--json").json()["lines"])


def test_lines_are_ranked_by_their_own_gas_unless_the_total_is_asked_for():
    found = profile(mapped.swap(mapped.with_pool()))
    for column, options in enumerate([{"lines_by": "total"}, {}]):
        table = found.text(depth=1, **options).partition("Costliest lines")[2].partition("\n\n")[0]
        figures = [float(row.split()[column]) for row in table.split("\n")[2:]]
        assert figures == sorted(figures, reverse=True)
        assert ("let received = quote" in table.split("\n")[2]) is bool(options)


def test_publishing_is_profiled_only_when_it_is_chosen(tmp_path):
    path = tmp_path / "a.scenario"
    calling = "account ace\nfund ace with 1 APT\nace: counter::counter::raise(1)\n"
    path.write_text(f'publish "{PACKAGES / "counter"}"\n{calling}')
    arguments = "profile", path, *mapped.options(), "--json"
    assert move_emu(*arguments).json()["line"] == 4
    found = move_emu(*arguments, "--line", 1).json()
    assert "module counter::counter" in [item["type"] for item in found["items"]]
    assert any(line["text"].startswith("fun init_module") for line in found["lines"])
