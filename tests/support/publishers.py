"""Publishes assembled modules through the real `0x1::code`."""

from assembling import package_metadata

from move_emu import Account
from move_emu.engines.bytecode.binary.module import read_module
from move_emu.engines.bytecode.binary.tokens import FRAMEWORK

ACE, BEE = Account.named("ace").address, Account.named("bee").address
SHOP, TILL, BANK = (ACE, "shop"), (ACE, "till"), (BEE, "bank")
SIGNER = "&", "signer"


def own(name, module=SHOP):
    """The token of a struct."""
    return "struct", *module, name, ()


def publication(chain, *modules, sender=ACE, listed=None, needs=(), **terms):
    names = [read_module(code, "").id[1] for code in modules] if listed is None else listed
    metadata = package_metadata("Shop", names, [(FRAMEWORK, "AptosFramework"), *needs])
    call = "0x1::code::publish_package_txn", metadata, list(modules)
    return chain.transaction(sender, *call, **terms)


def publish(chain, *modules, **options):
    return chain.execute(publication(chain, *modules, **options))


def status(chain, *modules, **options):
    """None if they were published."""
    receipt = publish(chain, *modules, **options)
    assert not receipt.discarded
    return None if receipt.success else receipt.outcome.code
