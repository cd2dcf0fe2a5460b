"""A chain for assembled code, on a stand-in framework that checks nothing and takes no fee."""

import functools
import os
from unittest import mock

from assembler import assemble

from move_emu import Chain
from move_emu.engines.bytecode.translator import passes


def _ignored(count):
    return ", ".join(f"a{number}: u8" for number in range(count))


FRAMEWORK = f"""
module 0x1::option
enum Option<1> has copy drop store {{None {{}}, Some {{e: T0}}}}

module 0x1::transaction_validation
fun unified_prologue_v2({_ignored(10)}); Ret
fun unified_epilogue_v2({_ignored(8)}); Ret

module 0x1::transaction_fee
fun emit_fee_statement({_ignored(1)}); Ret

module 0x1::account
fun create_account_if_does_not_exist(account: address); Ret

module 0x1::create_signer
public native fun create_signer(account: address): (signer)

module 0x1::event
public native fun write_module_event_to_store<1>(event: T0)

module 0x1::bcs
public native fun to_bytes<1>(value: &T0): (vector<u8>)

module 0x1::mem
public native fun swap<1>(left: &mut T0, right: &mut T0)

module 0x1::vector
public native fun move_range<1>(a: &mut vector<T0>, i: u64, n: u64, b: &mut vector<T0>, j: u64)

module 0x1::cmp
enum Ordering has copy drop {{Less {{}}, Equal {{}}, Greater {{}}}}
public native fun compare<1>(left: &T0, right: &T0): (Ordering)

module 0x1::string
struct String has copy drop store {{bytes: vector<u8>}}
public fun new(bytes: vector<u8>): (String); MoveLoc bytes; Pack String; Ret
"""
DECLARED = FRAMEWORK.replace("\nmodule ", "\nextern module ")
ALL_PASSES = ",".join(passes.Passes._fields)
HOME = "0xcafe"
AT_HOME = f"LdConst address 0x{HOME[2:]:0>64}"
"""An instruction that pushes the address."""


@functools.cache
def framework():
    return assemble(FRAMEWORK)


def modules(text, version=10):
    """What comes before any `module` line is in `m`, at the address that `home` names."""
    head = "" if text.split()[0] in ("module", "extern", "script") else f"module {HOME}::m\n"
    return assemble(DECLARED + head + text, version)


def chain_of(code, skipped="", version=10, **options):
    """`code` is assembly or a list of modules. `skipped` lists the passes to switch off."""
    listed = modules(code, version) if isinstance(code, str) else code
    with mock.patch.dict(os.environ, {passes.VARIABLE: skipped}):
        return Chain(code=[*framework(), *listed], addresses={"home": HOME}, **options)


def ending(result):
    """The values of a view, an abort's code, or the status of any other failure."""
    if result.success:
        return getattr(result, "values", None)
    return result.outcome.code if result.outcome.status == "MoveAbort" else result.outcome.name
