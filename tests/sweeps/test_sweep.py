"""`move-emu sweep`, in this process and on workers."""

import csv
from pathlib import Path
from xml.etree import ElementTree

import pytest
from in_process import move_emu

DEPTH = Path(__file__).parents[2] / "examples/depth-sweep.scenario"
GRID = "--vary", "network=aptos-1.45,aptos-1.2", "--vary", "levels=1..5:2", "--line", 27


def test_each_row_is_what_a_run_gives():
    rows = move_emu("sweep", DEPTH, *GRID, "--json").json()["rows"]
    assert len(rows) == 6
    for row in rows[1::3]:
        options = (
            "--network",
            row["values"]["network"],
            "--let",
            f"levels={row['values']['levels']}",
        )
        last = move_emu("run", DEPTH, *options, "--json").json()["transactions"][-1]
        assert (row["gas_used"], row["net_cost"]) == (last["gas_used"], last["net_cost"])


def test_workers_change_nothing():
    alone = move_emu("sweep", DEPTH, *GRID, "--json").json()
    assert move_emu("sweep", DEPTH, *GRID, "--json", "--jobs", 2).json() == alone


def test_a_table_a_sheet_and_a_plot_are_written(tmp_path):
    sheet, plot = tmp_path / "a.csv", tmp_path / "a.svg"
    done = move_emu("sweep", DEPTH, *GRID, "--csv", sheet, "--plot", plot)
    rows = list(csv.DictReader(sheet.read_text().splitlines()))
    assert [row["levels"] for row in rows] == ["1", "3", "5"] * 2
    assert f"{int(rows[-1]['gas_used']):,}" in done.out.splitlines()[-1]
    assert "aptos-1.2" in "".join(ElementTree.parse(plot).getroot().itertext())


def test_prices_and_schedules_vary_too():
    options = "--vary", "schedule=v1.40.1,v1.45.0", "--vary", "txn.storage_fee_per_state_slot=0,9"
    rows = move_emu("sweep", DEPTH, *options, "--json").json()["rows"]
    assert len({(row["gas_used"], row["storage_fee"]) for row in rows}) == 4


def test_a_value_stays_text_in_a_sheet_and_a_plot(tmp_path):
    file, sheet, plot = tmp_path / "<b>.scenario", tmp_path / "a.csv", tmp_path / "a.svg"
    file.write_text(
        "let x = 1\naccount ace\nfund ace with 9 APT\nace: aptos_account::transfer(ace, 1)"
    )
    assert (
        move_emu("sweep", file, "--vary", 'x=-1+2,"<i>"', "--csv", sheet, "--plot", plot).status
        == 0
    )
    assert sheet.read_text().splitlines()[1].startswith("'-1+2")
    assert not any(tag.tag.endswith(("}i", "}b")) for tag in ElementTree.parse(plot).iter())


def test_one_bad_point_does_not_cost_the_others():
    done = move_emu("sweep", DEPTH, "--vary", "size=10,0,1.5")
    assert done.status == 2
    assert [line.split()[0] for line in done.out.splitlines()[1:]] == ["10", "0", "1.5"]
    assert "nothing expected this outcome" in done.err
    assert "whole number" in done.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "nothing to vary"),
        (["--vary", "level=1"], "Did you mean levels?"),
        (["--vary", "levels=1,000"], "Write 1_000"),
        (["--vary", "levels=5..1"], "goes upward"),
        (["--vary", "levels=0..999999"], "at most 100,000"),
        (["--vary", "levels=1", "--line", 2], "no transaction or view"),
        (["--vary", "levels=1", "--csv", DEPTH], "would be overwritten"),
        (["--vary", "levels=1", "--jobs", 2, "--scheduler", "x"], "give one"),
    ],
)
def test_a_bad_grid_is_refused(options, message):
    assert message in move_emu("sweep", DEPTH, *options).refusal()
