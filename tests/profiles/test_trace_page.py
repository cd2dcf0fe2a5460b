"""The trace beside the flame graph, in a real browser."""

import builds
import mapped
import pytest

from move_emu.profiles import profile
from move_emu.traces import stepping

HOSTILE = '</script><img src=x onerror="document.title=1">$data &amp;'


@pytest.fixture(scope="module")
def chain():
    return mapped.with_pool("lab")


def place(page):
    return page.each("#position")[0].partition(",")[0]


def listed(page, name="variables"):
    return dict(zip(page.each(f"#{name} dt"), page.each(f"#{name} dd"), strict=True))


def test_lines_are_stepped_through_forward_and_back(show, chain):
    with chain.snapshot():
        page = show(profile(mapped.swap(chain, least=123)))
    assert (place(page), "received" in listed(page)) == ("pool.move:60", False)
    page.click("#forward")
    assert (place(page), page.each("#call-name")[0].split(",")[0]) == (
        "pool.move:76",
        "pool::quote",
    )
    page.click("#back")
    page.click("#over")
    assert (place(page), listed(page)["received"]) == ("pool.move:61", "39486")
    assert page.each("#variables .changed") == ["39486"]
    assert "assert!(received >= least" in page.each("#code [aria-current]")[0]
    page.click("#code li:nth-child(64)")
    assert (place(page), listed(page)["least"]) == ("pool.move:64", "123")
    page.send("Input.dispatchKeyEvent", type="keyDown", key="ArrowLeft", modifiers=8)  # With shift.
    assert place(page) == "pool.move:63"
    assert "IRON" in page.each("#changes")[0]


def test_a_call_opens_with_its_values(show, chain):
    with chain.snapshot():
        page = show(profile(mapped.swap(chain)))
    before = len(page.each("#calls .entry"))
    page.click("#calls > li > ul > li:nth-child(2) > div > .entry")
    assert listed(page, "values") == {"arg0": "signer(@ace)", "result": "@ace"}
    assert len(page.each("#calls .entry")) > before
    assert page.each("#stepper, #no-source", "e.hidden") == [True, False]


def test_a_failure_opens_at_its_line(show, chain):
    page = show(profile(mapped.swap(chain, least=10**6)))
    assert place(page) == "pool.move:61"
    assert "is false, and the two differ by" in page.each("#failure")[0]


def test_values_and_source_stay_text(show, tmp_path):
    package = builds.copy("lab", tmp_path)
    ending = f" // {HOSTILE}\n".encode()
    mapped.rewrite(package, "sources/values.move", lambda text: text.replace(b"\n", ending))
    call = "ace", "lab::values::arguments", HOSTILE, None, [], [], "ace"
    page = show(profile(mapped.chain_with(package).submit(*call)))
    assert listed(page)["text"] == '"{}"'.format(HOSTILE.replace('"', '\\"'))
    assert page.each("#code [aria-current]")[0].endswith(HOSTILE)
    assert page.each("img") == []


def test_a_long_run_says_that_it_is_cut(show, chain, monkeypatch):
    monkeypatch.setattr(stepping, "MOST_STEPS", 10)
    page = show(profile(chain.run_view("lab::numbers::collatz", 27)))
    assert page.each("#position")[0].endswith("of 10")
    assert "longer than a page holds" in page.each("#trace-note")[0]
