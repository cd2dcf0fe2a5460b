"""Two chains in one process, or in two threads, never touch."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from harness import NETWORKS, contents, funded
from venue import ASK, BUY, Venue

from move_emu import Chain

TRANSFER = "0x1::aptos_account::transfer"


def trade(network, height, ready=lambda: None):
    ready()
    venue = Venue(network, settings={"critical_height": height})
    receipts = [venue.limit("ace", ASK, 2, price) for price in range(120, 100, -1)]
    receipts += [venue.take("bee", BUY, 3) for _ in range(5)]
    return [(r.outcome, r.gas, r.writes) for r in receipts], contents(venue.chain)


def test_chains_in_threads_do_what_they_do_alone():
    tasks = [(network, 18) for network in NETWORKS] + [(NETWORKS[0], 18), (NETWORKS[0], 1)]
    barrier, interval = threading.Barrier(len(tasks)), sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(len(tasks)) as pool:
            together = list(pool.map(lambda task: trade(*task, barrier.wait), tasks))
    finally:
        sys.setswitchinterval(interval)
    assert together == [trade(*task) for task in tasks]
    assert together[-1] != together[-2]


def test_using_a_chain_changes_neither_its_sibling_nor_the_next_one():
    sibling = Chain()
    genesis = contents(sibling)
    chain = Venue().chain
    chain.advance(60)
    chain.impersonate("0xbad", "ace")
    assert contents(sibling) == contents(Chain()) == genesis
    assert sibling.address("ace") != chain.address("ace")


def test_prices_belong_to_one_chain():
    usual = funded()
    dear = funded(prices={"instr.call.base": 10 * usual.schedule["instr.call.base"]})
    costs = [c.submit("ace", TRANSFER, "bee", 1).gas.code for c in (usual, dear, funded())]
    assert costs[0] == costs[2] < costs[1]


def test_what_a_chain_hands_out_is_not_its_storage():
    venue = Venue()
    receipt = venue.limit("ace", ASK, 2, 100)
    before = contents(venue.chain)
    venue.book()["asks"]["bits"] = 0
    receipt.events[0].data["size"] = 0
    venue.chain.resource("econia", "econia::incentives::IncentiveParameters").clear()
    assert contents(venue.chain) == before
    venue.take("bee", BUY, 2).check()
    assert receipt.events[0].data["size"] == 2
