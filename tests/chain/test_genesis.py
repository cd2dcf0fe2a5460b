"""A new chain is in the state that the real one was in when the recordings began."""

import pytest
import recorded
from harness import NETWORKS, contents
from venue import BASE

from move_emu import Address, Chain
from move_emu.chain import genesis, networks
from move_emu.engines.ports import packages
from move_emu.formats import items
from move_emu.vm.timed_features import CONFIGURATION


@pytest.mark.parametrize("network", NETWORKS)
def test_a_new_chain_is_in_the_state_that_the_headers_show(network):
    """A header lists only the items that matter to its recording, so it takes them all."""
    chain, listed = Chain(network), set()
    for path in recorded.FOLDER.glob(f"{network}/*"):
        header, _ = recorded.read(network, path.name.removesuffix(".jsonl.xz"), 1)
        state = dict(map(items.read_item, header["state"]))
        if chain.network.release.charges_signatures:  # That chain's timed features were not all on.
            assert state.pop(CONFIGURATION) != chain.state.get(CONFIGURATION)
            listed.add(CONFIGURATION)
        assert {key: chain.state.get(key) for key in state} == state
        assert (chain.time, chain.version) == (header["time"], header["version"])
        assert {name: str(chain.address(name)) for name in header["packages"]} == header["packages"]
        listed |= state.keys()
    # What no recording touches: the stores of APT that paid for publishing.
    assert {key.kind for key in contents(chain).keys() - listed} <= {"group"}


@pytest.mark.parametrize("network", NETWORKS)
def test_the_ready_made_state_is_what_the_steps_build(network):
    found = networks.find(network)
    placed = tuple(packages.choose(found.releases, {}, ()))
    assert dict(genesis.run_steps(found, placed).state.items()) == contents(Chain(network))


@pytest.mark.parametrize("network", NETWORKS)
def test_packages_can_be_at_other_addresses(network):
    chain = Chain(network, addresses={"econia": "0xEC0", "faucet": "0xfa"})
    chain.fund("ace", 10**11)
    types = f"{BASE}, 0x1::aptos_coin::AptosCoin, 0x1::aptos_coin::AptosCoin"
    register = f"0xec0::market::register_market_base_coin_from_coinstore<{types}>"
    (event,) = chain.submit("ace", register, 1, 1, 1).events_named("MarketRegistrationEvent")
    assert event.account == Address.parse("0xec0")
    assert event.data["base_type"]["account_address"] == Address.parse("0xfa")
