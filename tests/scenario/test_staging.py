"""Direct calls, and the statements that set the scene."""

import json

import pytest
from compiled import PACKAGES, npm_code
from in_process import move_emu

from move_emu import Chain, InputError, scenario


@pytest.fixture(scope="module")
def shared():
    chain = Chain(code=[npm_code()])
    chain.fund("ace", 10**10)
    chain.publish(PACKAGES / "lab")
    return chain


@pytest.fixture
def run(shared):
    def run(text, **options):
        with shared.snapshot():
            return scenario.run(scenario.parse(text), shared, **options)

    return run


@pytest.mark.parametrize(
    "text",
    [
        """account bee
        let coins = call coin::withdraw<APT>(ace, 5 octas)
        simulate call coin::extract<APT>(coins, 1)
        call coin::extract<APT>(coins, 2) with max_gas = 100
        expect result.value == 2 && coins.value == 3
        call coin::deposit<APT>(bee, coins)
        expect event Deposit { amount: 3 }
        let none_left = call limits::fail(7)
        expect abort 7""",
        """set resource<storage::Cell<u8>>(ace) = Cell { bytes: b"ab", count: 1 }
        set resource<storage::Cell<u8>>(ace).count = 5
        set resource<storage::Cell<u8>>(ace).bytes[0] = 98
        expect resource<storage::Cell<u8>>(ace) == Cell { bytes: b"bb", count: 5 }
        remove resource<storage::Cell<u8>>(ace)
        expect resource<storage::Cell<u8>>(ace) == none""",
        """let table = resource<storage::Maps>(lab).plain
        set table_item<u64, vector<u8>>(table, 7) = b"abc"
        ace: storage::plain(3, 7, b"")
        expect Note.value == 3
        remove table_item<u64, vector<u8>>(table, 7)
        expect table_item<u64, vector<u8>>(table, 7) == none""",
        """replace limits::spin_view with 5
        replace limits::spin_view(2) with 6
        expect limits::spin_view(1) == 5 && limits::spin_view(2) == 6
        restore limits::spin_view
        expect limits::spin_view(0) == 1
        replace limits::fail
        ace: limits::fail(1)""",
        """advance 2 blocks; advance 1 epoch
        expect block_height == 3 && block::get_current_block_height() == 3 && epoch == 2""",
        """set seed = 1; simulate ace: natives::roll(1_000_000); let first = Note.value
        set seed = 2; simulate ace: natives::roll(1_000_000); expect Note.value != first""",
        """use package "lab" as mine
        expect mine::limits::spin_view(0) == 1""",
        """account call, set, remove, package; fund call, set, remove with (1 APT)
        let replace = call; let restore = replace
        call: aptos_account::transfer(set, 1); set : aptos_account::transfer(restore, 1)
        expect balance<APT>(package) == 0""",
    ],
)
def test_it_does_what_it_says(run, text):
    done = run(text)
    assert (done.failures, done.finished) == ([], True)
    assert done.expectations


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("call closures::save(1, 2)", "takes 3 arguments"),
        ("call limits::fail(1) with nonce = 1", "no option nonce"),
        ("view closures::double(1)", "write `call` before it"),
        ("set time = 1", "expected resource<Type>"),
        ("set seed = [1]", "a seed is"),
        ("set resource<account::Account>(lab).nonce = 1", "no field nonce"),
        ("remove table_item<u8>(@0x1, 1)", "write table_item<Key, Value>"),
        ("replace closures::double with 1, 2", "has 1 results, not 2"),
        ("advance 0 blocks", "at least 1"),
        ("use package 0xb0b", "no code at 0xb0b"),
    ],
)
def test_a_mistake_is_placed(run, text, problem):
    with pytest.raises(InputError, match=f"(?s)<scenario>:1.*{problem}"):
        run(text)


@pytest.mark.parametrize("text", ["call limits::spin(1)", "set seed = 1", "advance 1 block"])
def test_a_node_takes_none_of_them(run, text):
    with pytest.raises(InputError, match="a node"):
        run(text, live=True)


def test_a_call_is_shown_as_no_transaction(tmp_path):
    path = tmp_path / "call.scenario"
    path.write_text("account ace; fund ace with 1 APT; call coin::withdraw<APT>(ace, 5)")
    assert "call coin::withdraw" in move_emu("run", path).out
    assert "in no transaction" in move_emu("run", path, "-v").out
    report = json.loads(move_emu("run", path, "--json").out)
    assert (report["transactions"], report["calls"][0]["result"]) == ([], [{"value": "5"}])
