"""Publishes assembled modules through the real `0x1::code`."""

import re

from assembler import assemble

from move_emu import Account
from move_emu.engines.bytecode.binary.module import read_module
from move_emu.engines.bytecode.binary.tokens import FRAMEWORK
from move_emu.formats.package_metadata import POLICIES, ModuleMetadata, PackageMetadata

ACE, BEE = Account.named("ace").address, Account.named("bee").address
SHOP, TILL, BANK = (ACE, "shop"), (ACE, "till"), (BEE, "bank")
ABORT, BARE = "LdU64 9; Abort", "metadata none"
_DECLARED = """
extern module 0x1::code; fun publish_package_txn(s: &signer, a: vector<u8>, b: vector<vector<u8>>)
extern module 0x1::event; fun emit<drop+store>(event: T0)
extern module 0x1::signer; fun address_of(s: &signer): (address)
"""
_HEADING = re.compile(r"[^;\n]*\bfun [^;\n]*")


def module(*parts, id_=SHOP, version=9):
    """Each part is assembly. One that is only a function's heading gets `ABORT` for its body."""
    lines = (f"{part}; {ABORT}" if _HEADING.fullmatch(part) else part for part in parts)
    (code,) = assemble("\n".join([f"module {id_[0]}::{id_[1]}", *lines, _DECLARED]), version)
    return code


def extern(id_, declaration):
    """A last part for `module`: what it takes another module to hold."""
    return f"extern module {id_[0]}::{id_[1]}; {declaration}"


def package_metadata(names, needs=()):
    """Each of `needs` is an address and a package's name."""
    modules, needed = tuple(map(ModuleMetadata, names)), ((FRAMEWORK, "AptosFramework"), *needs)
    return PackageMetadata("Shop", POLICIES["compatible"], modules, needed).encode()


def publication(chain, *modules, sender=ACE, listed=None, needs=(), **terms):
    names = [read_module(code, "").id[1] for code in modules] if listed is None else listed
    call = "0x1::code::publish_package_txn", package_metadata(names, needs), list(modules)
    return chain.transaction(sender, *call, **terms)


def publish(chain, *modules, **options):
    return chain.execute(publication(chain, *modules, **options))


def status(chain, *modules, **options):
    """None if they were published."""
    receipt = publish(chain, *modules, **options)
    assert not receipt.discarded
    return None if receipt.success else receipt.outcome.code
