"""Checks that no table says a thing twice, and that a module defines just what it calls its own.

From here on, two names or types are the same exactly when their indexes are.
"""

from collections.abc import Hashable, Iterable, Sequence

from move_emu.engines.bytecode.binary.definitions import FunctionHandle, Member, StructHandle
from move_emu.engines.bytecode.binary.module import SCRIPT, Module
from move_emu.engines.bytecode.verifier.violations import Violation, within
from move_emu.vm.verifier_limits import VerifierLimits

_PLAIN_TABLES = "identifiers", "addresses", "constants", "signatures", "module_handles", "friends"
_TABLES_OF_INDEXES = (
    *("generic_functions", "fields", "generic_fields", "variant_fields"),
    *("generic_variant_fields", "variants", "generic_variants"),
)


def _once(entries: Sequence[Hashable], what: str, status: str = "DUPLICATE_ELEMENT") -> None:
    if len(set(entries)) < len(entries):
        raise Violation(status, f"two {what} are the same")


def _names(handles: Iterable[FunctionHandle | StructHandle]) -> list[Hashable]:
    return [(handle.module, handle.name) for handle in handles]


def _check_owned(
    module: Module,
    defined: Sequence[FunctionHandle | StructHandle],
    declared: Sequence[FunctionHandle | StructHandle],
) -> None:
    for handle in defined:
        if handle.module != module.id:
            raise Violation("INVALID_MODULE_HANDLE", f"{handle.name} belongs to another module")
    names = {handle.name for handle in defined}
    for handle in declared:
        if handle.module == module.id and handle.name not in names:
            raise Violation("UNIMPLEMENTED_HANDLE", f"{handle.name} is declared but not defined")


def _check_uniform(member: Member) -> None:
    """The chain's statuses for these are inferred: only its description of the rule was found."""
    with within(member.struct.handle.name):
        _once(member.variants, "variants that an instruction lists")
        if len({member.struct.variants[n].fields[member.field][1] for n in member.variants}) > 1:
            problem = "an instruction borrows a field whose type differs between variants"
            raise Violation("BORROWFIELD_TYPE_MISMATCH_ERROR", problem)


def _check_functions(module: Module) -> None:
    handles = [function.handle for function in module.definitions]
    _once(_names(handles), "functions")
    for function in module.definitions:
        with within(function.handle.name):
            _once(function.acquires, "resources that it acquires", "DUPLICATE_ACQUIRES_ANNOTATION")
    _check_owned(module, handles, module.function_handles)


def _check_structs(module: Module) -> None:
    structs = [member.struct for member in module.plain_structs]
    handles = [struct.handle for struct in structs]
    _once(_names(handles), "structs")
    for handle, is_enum, variants in structs:
        with within(handle.name):
            _once([variant.name for variant in variants], "variants")
            for variant in variants:
                if not (variant.fields or is_enum):
                    raise Violation("ZERO_SIZED_STRUCT", "there is no field")
                _once([name for name, _ in variant.fields], "fields")
    _check_owned(module, handles, module.struct_handles)


def check(module: Module, limits: VerifierLimits) -> None:
    for table in _PLAIN_TABLES:
        _once(getattr(module, table), f"entries in the table of {table}")
    _once(_names(module.struct_handles), "declarations of structs")
    _once(_names(module.function_handles), "declarations of functions")
    for table in _TABLES_OF_INDEXES:
        _once(module.rows(table), f"entries in the table of {table}")
    if not limits.mixed_variant_fields:
        for member in module.variant_fields:
            _check_uniform(member)
    if module.id is not SCRIPT:
        _check_functions(module)
        _check_structs(module)
        _once(module.rows("generic_structs"), "entries in the table of generic_structs")
