"""Each port declares what its module's compiled ABI does.

The digests were taken from the ABIs of Econia 4.3.0 and 4.0.2, in the form that `declarations`
writes. Ports do not mark references, so `&` and `&mut` were left out.
"""

import hashlib
import typing
from collections.abc import Sequence

import pytest

from move_emu import Chain
from move_emu.engines.ports.structs import Struct, constraints, is_phantom, resolve
from move_emu.move.types import ability_names

# The network, the module, its exposed functions, its structs, and the digest.
ABIS = [
    ("aptos-1.45", "econia::assets", 2, 4, "3f8052c5ea79"),
    ("aptos-1.45", "econia::avl_queue", 26, 3, "32e6d568483a"),
    ("aptos-1.45", "econia::tablist", 15, 2, "47a922e8a6ad"),
    ("aptos-1.45", "econia::resource_account", 2, 1, "4b69e7c20380"),
    ("aptos-1.45", "econia::incentives", 34, 6, "c86adb77ed1d"),
    ("aptos-1.45", "econia::registry", 33, 13, "0de7af3f3f54"),
    ("aptos-1.45", "econia::user", 53, 13, "0902adee3727"),
    ("aptos-1.45", "econia::market", 59, 17, "2e95f413884c"),
    ("aptos-1.45", "faucet::faucet", 2, 1, "743b440700f4"),
    ("aptos-1.45", "faucet::example_apt", 0, 1, "a167c8718024"),
    ("aptos-1.45", "faucet::example_usdc", 0, 1, "8d01a647e8c0"),
    ("aptos-1.45", "probe::desk", 17, 2, "c54dc04192e5"),
    ("aptos-1.45", "probe::list", 7, 1, "8fe8f4423f71"),
    ("aptos-1.45", "probe::queue", 8, 1, "82fb7e91ae3e"),
    ("aptos-1.2", "econia::assets", 2, 4, "3f8052c5ea79"),
    ("aptos-1.2", "econia::avl_queue", 25, 3, "e6bd641886c2"),
    ("aptos-1.2", "econia::tablist", 15, 2, "47a922e8a6ad"),
    ("aptos-1.2", "econia::resource_account", 2, 1, "aae81b979716"),
    ("aptos-1.2", "econia::incentives", 32, 6, "d446b69ab9b2"),
    ("aptos-1.2", "econia::registry", 27, 10, "0666643e1285"),
    ("aptos-1.2", "econia::user", 33, 4, "444be4035f6b"),
    ("aptos-1.2", "econia::market", 43, 6, "9712468020ba"),
]


def spell(hint, variables):
    if isinstance(hint, typing.TypeVar):
        return f"T{variables.index(hint)}"
    origin = typing.get_origin(hint) or hint
    if origin in (list, Sequence):
        name = "vector"
    elif isinstance(origin, type) and issubclass(origin, Struct):
        name = f"{origin.definition.module[1]}::{origin.definition.name}"
    else:
        return "string::String" if hint is str else str(resolve(hint))
    inner = spell_all(typing.get_args(hint), variables)
    return f"{name}<{inner}>" if inner else name


def spell_all(hints, variables):
    return ", ".join(spell(hint, variables) for hint in hints)


def generics(variables, phantoms):
    bounds = (
        "phantom " * (phantoms and is_phantom(v)) + "+".join(ability_names(constraints(v)))
        for v in variables
    )
    return f"<{len(variables)}: {', '.join(bounds)}>"


def declarations(published):
    functions, structs = [], []
    for name, function in published.functions.items():
        is_view = function.is_view and published.package.has_views
        if function.visibility != "private" or function.is_entry or is_view:
            variables = function.type_parameters
            hints = [p.annotation for p in function.parameters if not p.names_type]
            functions.append(
                f"{function.visibility}{' entry' * function.is_entry}{' view' * is_view} "
                f"{name}{generics(variables, False)}({spell_all(hints, variables)}): "
                f"{spell_all(function.returns, variables)}"
            )
    for name, struct in published.structs.items():
        variables, abilities = struct.parameters, "+".join(ability_names(struct.abilities))
        fields = ", ".join(f"{n} {spell(hint, variables)}" for n, hint in struct.fields.items())
        structs.append(
            f"struct {name}{generics(variables, True)} has {abilities}: "
            f"{fields or 'dummy_field bool'}"
        )
    return functions, structs, [f"friend {name}" for name in published.module.friends]


@pytest.mark.parametrize(("network", "module", "n_functions", "n_structs", "digest"), ABIS)
def test_a_port_has_its_modules_interface(network, module, n_functions, n_structs, digest):
    published = Chain(network).program.published(tuple(module.split("::")))
    functions, structs, friends = declarations(published)
    assert (len(functions), len(structs)) == (n_functions, n_structs)
    text = "\n".join(sorted(functions + structs + friends))
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == digest, text
