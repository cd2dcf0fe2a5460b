"""A node's simulation is in no block, and code that takes a unique counter can tell."""

from bare_chain import HOME, chain_of

CODE = f"""
module 0x1::transaction_context
public native fun monotonically_increasing_counter_internal(time: u64): (u128)

module {HOME}::m
event struct Took has drop store {{counter: u128}}
public entry fun take()
    LdU64 0; Call transaction_context::monotonically_increasing_counter_internal
    Pack Took; Call event::write_module_event_to_store<Took>; Ret
"""


def test_a_simulation_has_bit_120_and_no_index(connect):
    api = connect(chain_of(CODE))
    sent, first_of_the_main_session = api.chain.transaction("ace", "home::m::take"), 35 << 16 | 1
    simulated = api.simulate(sent)["events"][0]["data"]["counter"]
    assert int(simulated) == 1 << 120 | first_of_the_main_session
    as_if_committed = api.chain.execute(sent, commit=False).events[0].data["counter"]
    assert as_if_committed == 1 << 24 | first_of_the_main_session
