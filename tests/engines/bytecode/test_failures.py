"""How aborts and faults are reported, in modules and in scripts."""

import pytest
from bare_chain import HOME, chain_of, modules

from move_emu.move.tags import TypeTag
from move_emu.vm.payloads import Script

ABORTS = """
    error 7 ETOO_BIG It is too big.
    entry fun plain(code: u64); MoveLoc code; Abort
    entry fun worded(code: u64, text: vector<u8>); MoveLoc code; MoveLoc text; AbortMsg
    public fun open(); Ret
    fun hidden(); Ret
"""


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ([7], "ETOO_BIG(0x7): It is too big."),
        ([0x1_0007], "ETOO_BIG(0x10007): It is too big."),
        ([0x100_0007], "0x1000007"),
        ([7, "é".encode()], "ETOO_BIG(0x7): é"),
        ([8, b"x" * 1024], f"(0x8): {'x' * 1024}"),
    ],
)
def test_a_message_takes_the_place_of_the_description(arguments, reason):
    function = "home::m::worded" if arguments[1:] else "home::m::plain"
    outcome = chain_of(ABORTS).submit("a", function, *arguments).outcome
    assert (outcome.code, outcome.vm_status) == (arguments[0], f"Move abort in {HOME}::m: {reason}")


@pytest.mark.parametrize(
    ("text", "status"),
    [(b"x" * 1025, "ABORT_MESSAGE_LIMIT_EXCEEDED"), (b"\xff", "INVALID_ABORT_MESSAGE")],
)
def test_a_bad_message_is_paid_for_and_fails(text, status):
    chain = chain_of(ABORTS)
    empty, bad = (chain.submit("a", "home::m::worded", 7, each) for each in (b"", text))
    assert bad.outcome.name == status
    assert bad.outcome.vm_status.endswith("worded (on instruction AbortMsg) at code offset 2")
    assert bad.gas.code - empty.gas.code == len(text) * chain.schedule["instr.abort_msg.per_byte"]


@pytest.mark.parametrize("version", range(5, 11))
@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("Call m::open; Ret", "Executed successfully"),
        ("LdU64 17; Abort", "Move abort: code 0x11"),
        ("LdU8 1; LdU8 0; Div; Pop; Ret", "Execution failed in script at code offset 2"),
        ("Call m::hidden; Ret", "LOOKUP_FAILED"),
        ("Nop", "INVALID_FALL_THROUGH"),
        ("LdU8 1; LdU64 1; Add; Pop; Ret", "INTEGER_OP_TYPE_MISMATCH_ERROR"),
        ("Branch end; end:", "CODE_DESERIALIZATION_ERROR"),
    ],
)
def test_scripts_of_every_binary_format(body, status, version):
    chain = chain_of(ABORTS)
    (code,) = modules(
        f"extern module {HOME}::m {chr(10)}{ABORTS} script; fun main(); {body}", version
    )
    transaction = chain.transaction("a", "home::m::open")
    receipt = chain.execute(transaction._replace(function=TypeTag("script"), script=Script(code)))
    assert receipt.outcome.vm_status == status
