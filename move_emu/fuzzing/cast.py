"""The accounts that send the fuzzer's calls, and the money that they start with."""

import re
from collections.abc import Iterator, Sequence

from move_emu import scenario
from move_emu.chain import Chain
from move_emu.chain.accounts import Account
from move_emu.chain.assets import METADATA
from move_emu.errors import InputError
from move_emu.fuzzing.target import SPARES, USERS
from move_emu.move.address import is_special
from move_emu.scenario import Scenario
from move_emu.vm.modules import ModuleInfo

BALANCE = 1_000_000
"""In APT, and in whole units of each asset that we make."""
_ASSETS = "gold", "iron"
_ANY_ASSET = re.compile(r"::object::Object<(0x0*1::fungible_asset::Metadata|T\d+)>")


def _can_sign(chain: Chain, name: str) -> bool:
    """Nobody has the key of an object, or of a resource account."""
    if is_special(chain.address(name)) or chain.resource(name, "0x1::object::ObjectCore"):
        return False
    account = chain.resource(name, "0x1::account::Account")
    return not account or any(account["authentication_key"])


def senders(chain: Chain) -> tuple[str, ...]:
    """A few users, and each account that has been given a name."""
    names = dict.fromkeys([*USERS, *SPARES, *chain.accounts])
    return tuple(name for name in names if name.isidentifier() and _can_sign(chain, name))


def funding(chain: Chain, names: Sequence[str]) -> list[str]:
    """The statements of a scenario."""
    for name in names:
        if not name.isidentifier():
            raise InputError(f"a sender is an account's name, not {name}. Name it in a scenario.")
    new = [name for name in names if chain.address(name) == Account.named(name).address]
    declared = [f"account {', '.join(new)}"] if new else []
    # Or else each one's first call would pay to create its account, and be the costliest.
    created = (f"call 0x1::account::create_account_if_does_not_exist({name})" for name in names)
    return [*declared, f"fund {', '.join(names)} with {BALANCE:_} APT", *created]


def lacks_assets(chain: Chain) -> bool:
    """Whether APT is its only fungible asset."""
    return not chain.state.source and len(chain.holders(METADATA)) <= 1


def assets(names: Sequence[str], modules: Sequence[ModuleInfo]) -> Iterator[str]:
    """Statements that give everyone two fungible assets, if an entry function takes any."""
    entries = (f for module in modules for f in module.functions.values() if f.is_entry)
    if not any(_ANY_ASSET.search(kind) for entry in entries for kind in entry.parameters):
        return
    yield "account issuer"
    for asset in _ASSETS:
        symbol = f'"{asset.upper()}"'
        yield f"let new_{asset} = call object::create_named_object(issuer, b{symbol})"
        yield "call primary_fungible_store::create_primary_store_enabled_fungible_asset("
        yield f'    new_{asset}, none, {symbol}, {symbol}, 8, "", "")'
        yield f"let {asset} = object_address(issuer, {symbol})"
        yield f"fund {', '.join(names)} with {BALANCE:_} {asset}"


def set_up(script: Scenario, chain: Chain) -> None:
    with chain.debug.muted():
        failures = scenario.run(script, chain, keep_steps=False).failures
    if failures:
        raise InputError(f"the set-up failed, so nothing was fuzzed.\n{failures[0]}")
