"""Binary formats 1 to 4. The real VM of June 2026 gave each of these statuses."""

import pytest
from assembler import assemble
from compiled import npm_code
from publishers import module, status

from move_emu import Chain
from move_emu.engines.bytecode.binary.module import Script
from move_emu.engines.bytecode.verifier import verdicts
from move_emu.vm.verifier_limits import VerifierLimits

BAD_MAIN = "INVALID_MAIN_FUNCTION_SIGNATURE"
MAINS = [
    (1, "a: &signer, b: vector<u8>", None),
    (1, "a: signer", BAD_MAIN),
    (2, "a: signer, b: signer, c: u64", None),
    (4, "a: &signer", BAD_MAIN),
    (4, "a: u8, b: signer", BAD_MAIN),
    (5, "a: &signer", None),
]
CALLS = [
    (4, "entry", None),
    (4, "public", "CALLED_SCRIPT_VISIBLE_FROM_NON_SCRIPT_VISIBLE"),
    (5, "public", None),
]


@pytest.fixture(scope="module")
def chain():
    chain = Chain("aptos-1.45", code=[npm_code()])
    chain.fund("ace", 10**12)
    return chain


@pytest.mark.parametrize(("version", "parameters", "expected"), MAINS)
def test_what_a_script_may_take(version, parameters, expected):
    (code,) = assemble(f"script; fun main({parameters}); Ret", version)
    violation = verdicts.violation(Script(code), VerifierLimits())
    assert (violation and violation.status) == expected


@pytest.mark.parametrize(("version", "mark", "expected"), CALLS)
def test_who_may_call_an_entry_function(chain, version, mark, expected):
    code = module("entry fun f()", f"{mark} fun g(); Call f; Ret", version=version)
    with chain.snapshot():
        assert status(chain, code) == expected


def test_an_upgrade_cannot_make_an_entry_function(chain):
    with chain.snapshot():
        assert status(chain, module("public fun f()", version=4)) is None
        upgrades = (module("public entry fun f()", version=version) for version in (4, 5))
        statuses = [status(chain, upgrade) for upgrade in upgrades]
    assert statuses == ["BACKWARD_INCOMPATIBLE_MODULE_UPDATE", None]
