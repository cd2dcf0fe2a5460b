"""A pass of a `repeat` does no more work for the accounts that earlier passes made."""

from move_emu import Chain, scenario
from move_emu.display import reports


class Watched(dict):
    """Counts the entries that are gone through."""

    visited = 0

    def _counted(self, entries):
        for entry in entries:
            self.visited += 1
            yield entry

    def __iter__(self):
        return self._counted(super().__iter__())

    def items(self):
        return Items(self)


class Items:
    def __init__(self, watched):
        self._watched = watched

    def __iter__(self):
        return self._watched._counted(dict.items(self._watched))

    def __reversed__(self):
        return self._watched._counted(reversed(dict.items(self._watched)))


def test_funding_and_printing_many_accounts(tmp_path):
    path, chain, printed = tmp_path / "many.scenario", Chain(), []
    path.write_text('repeat 200 as i {\n fund named("u", i) with 1 APT\n print named("u", i)\n}')
    chain.accounts = Watched()
    scenario.run(scenario.load(path), chain, on_print=printed.append)
    assert [line.text for line in printed] == [f"@u{i}" for i in range(200)]
    assert chain.accounts.visited <= 200


def test_a_name_that_moves_is_shown_at_its_new_address():
    chain = Chain()
    old = chain.address("whale")
    assert reports.address_names(chain)[old] == "whale"
    new = chain.impersonate("0x77", "whale").address
    assert [reports.address_names(chain).get(at) for at in (old, new)] == [None, "whale"]
