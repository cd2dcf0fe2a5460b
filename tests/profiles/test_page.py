"""The page, in a real browser."""

import attrs
import builds
import mapped
import pytest
from harness import funded

from move_emu.profiles import Node, profile

MATCH = '#flame [title^="econia::market::match<"]'
WIDTH = "e.getBoundingClientRect().width"


@pytest.fixture(scope="module")
def fill(before_fill):
    chain, transaction = before_fill()
    return profile(chain.execute(transaction), chain.accounts)


def share(page, selector):
    return page.each(selector, WIDTH)[0] / page.each("#flame", WIDTH)[0]


def test_width_is_gas_with_and_without_the_storage_fee(show, fill):
    page = show(fill)
    [match] = [each.total for each in fill.functions if each.name == "econia::market::match"]
    fee = fill.parts["storage_fee"]
    assert share(page, MATCH) == pytest.approx(match / (fill.total - fee), abs=0.001)
    assert page.each("#flame .storage") == []
    page.click("#with-fee")
    assert share(page, MATCH) == pytest.approx(match / fill.total, abs=0.001)
    assert share(page, '[title^="storage fee"]') == pytest.approx(fee / fill.total, abs=0.001)


def test_a_click_zooms_in_and_one_above_zooms_out(show, fill):
    page = show(fill)
    whole = page.each("#flame button")
    page.click(MATCH)
    assert share(page, MATCH) == pytest.approx(1)
    assert "intrinsic" in whole
    assert "intrinsic" not in page.each("#flame button")
    assert page.each("#status")[0].startswith("econia::market::match<faucet::")
    page.click("#flame > :first-child")
    assert page.each("#flame button") == whole


def test_search_highlights_and_adds_up(show, fill):
    page = show(fill)
    page.click("#search")
    page.send("Input.insertText", text="READ ")
    assert set(page.each("#flame .match", "e.classList[0]")) == {"read"}
    assert f"{fill.parts['reads'] / fill.scale:.3f} gas units" in page.each("#status")[0]


def test_tables_sort_by_number_and_by_text(show, fill):
    page = show(fill)
    fees = sorted((item.fee for item in fill.items), reverse=True)
    for expected in (fees, fees[::-1]):
        page.click("#items th:nth-child(3) button")
        shown = page.each("#items td:nth-child(3)")
        assert [int(text.replace(",", "") or 0) for text in shown] == expected
    page.click("#dependencies th:nth-child(1) button")
    modules = page.each("#dependencies td:nth-child(1)")
    assert modules == sorted(load.module for load in fill.dependencies)


def test_the_parts_shown_add_up_to_the_total_shown(show, fill):
    page = show(fill)
    amounts = page.each("#parts td:last-child", "+e.textContent.replaceAll(',', '')")
    rows = zip(page.each("#parts td:first-child"), amounts, strict=True)
    *parts, total = (amount for name, amount in rows if not name.startswith(" "))
    assert sum(parts) == total == fill.total


def test_markup_in_names_stays_text(show, fill):
    text = '"></script><img src=x><!-- $title'
    item = attrs.evolve(fill.items[0], kind="table", key=text, value=text, type=text)
    tree = Node("group", text, 1)
    page = show(attrs.evolve(fill, vm_status=text, items=[item], tree=tree), text)
    assert page.each("img") == []
    assert page.each("#place") == page.each("#flame button") == [text]
    assert text in page.each("#items td:last-child")[0]


def test_a_discarded_transaction_has_a_page_too(show):
    receipt = funded().submit("ace", "0x1::aptos_account::transfer", "bee", 1, sequence_number=9)
    assert "SEQUENCE_NUMBER_TOO_NEW" in show(profile(receipt)).each("header p")[0]


def test_source_is_annotated_and_stays_text(show, tmp_path):
    package = builds.copy("counter", tmp_path / "<i>")
    ending = ' // </td><img src=x> &amp; $title "é"\n'
    mapped.rewrite(package, "sources/counter.move", lambda t: t.replace(b"\n", ending.encode()))
    found = profile(mapped.chain_with(package).submit("ace", "counter::counter::raise", 1))
    page = show(found)
    assert page.each("img, i") == []
    text = (package / "sources/counter.move").read_text("utf-8")
    assert page.each(".source tbody td:last-child") == text.splitlines()
    own = sum(page.each(".source tbody td:nth-child(2)", "+e.textContent"))
    [function] = (each for each in found.functions if each.name == "counter::counter::raise")
    assert own == pytest.approx(function.own / found.scale, abs=0.004)
    page.click("#lines tbody tr:first-child a")
    costliest = max((line for line in found.lines if line.file), key=lambda line: line.own)
    assert page.each(".source :target th") == [str(costliest.line)]


def test_deep_recursion_has_a_page(show):
    receipt = mapped.chain_with("lab").submit("ace", "lab::limits::recurse", 1000)
    assert len(show(profile(receipt)).each("#flame .function")) > 500


def test_a_file_of_the_framework_starts_closed_and_has_only_what_ran(show):
    found = profile(mapped.chain_with("lab").run_view("lab::numbers::collatz", 6))
    lines = [attrs.evolve(line, framework=True) for line in found.lines]
    page = show(attrs.evolve(found, lines=lines))
    assert page.each("#source details", "e.open") == [False]
    assert page.each(".source tbody th") == [str(number) for number in range(269, 279)]
    page.click("#lines tbody tr:first-child a")
    assert page.each("#source details", "e.open") == [True]
