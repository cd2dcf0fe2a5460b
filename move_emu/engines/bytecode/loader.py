"""The modules of one chain, read from its state when first needed, and the types they define."""

from collections.abc import Callable, Sequence

from move_emu.engines.bytecode.binary import metadata, tokens
from move_emu.engines.bytecode.binary.definitions import (
    FRIEND,
    PUBLIC,
    FunctionDefinition,
    FunctionHandle,
    StructDefinition,
)
from move_emu.engines.bytecode.binary.module import Module, read_module
from move_emu.engines.bytecode.binary.tokens import ModuleId, Token
from move_emu.engines.bytecode.effort import MAX_TRANSLATING, Effort
from move_emu.engines.bytecode.values import public
from move_emu.engines.bytecode.values.closures import Closure
from move_emu.engines.bytecode.values.function_sizes import FunctionSizes
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.engines.bytecode.verifier import verdicts
from move_emu.engines.bytecode.verifier.violations import Violation
from move_emu.gas.schedule import Schedule
from move_emu.move.address import Address
from move_emu.move.errors import Fault, InputError, Refusal, suggest
from move_emu.move.tags import TypeTag
from move_emu.move.types import Ability, ability_names
from move_emu.vm.features import Feature
from move_emu.vm.keys import StateKey
from move_emu.vm.release import Release
from move_emu.vm.state import State
from move_emu.vm.timed_features import TimedFeature

TOO_MANY_NODES = "TOO_MANY_TYPE_NODES"


class Loader:
    """Nothing here costs gas. A loader lasts until the release, or a module it read, changes."""

    describe = staticmethod(public.describe)

    def __init__(self, state: State, schedule: Schedule, release: Release) -> None:
        self.state = state
        self.release = release
        self.function_sizes = FunctionSizes.under(release, schedule)
        self.modules: dict[ModuleId, Module] = {}
        self.effort = Effort(MAX_TRANSLATING, "this needs more code or types translated")
        self._types: dict[Token, RuntimeType] = {}
        self._max_nodes = schedule.prices.get("txn.max_ty_size", 128)
        self._max_nesting = schedule.prices.get("txn.max_ty_depth", 20)

    def _code(self, module: ModuleId) -> bytes | None:
        code: bytes | None = self.state.slot(StateKey.module(Address(module[0]), module[1])).value
        return code

    def is_current(self) -> bool:
        return all(self._code(id_) == module.data for id_, module in self.modules.items())

    def find(self, id_: ModuleId) -> Module | None:
        module = self.modules.get(id_)
        if module is None and (code := self._code(id_)) is not None:
            module = read_module(code, f"the module {tokens.module_name(id_)}")
            if module.id != id_:
                raise module.error(f"it calls itself {module}")
            self.modules[module.id] = module
        return module

    def _violation(self, module: Module) -> Violation | None:
        # The compiler has just verified a test's framework, which would take as long as the tests.
        if self.release.for_unit_tests and tokens.is_special(module.id[0]):
            return None
        return verdicts.violation(module, self.release.verifier_limits)

    def at_hand(self, id_: ModuleId) -> Module | None:
        """The module, if it can be had without asking a node, and passes the verifier."""
        module = self.find(id_) if id_ in self.modules or id_ in self.state.slots else None
        if module and self._violation(module):
            return None
        return module

    def verified(self, module: Module, is_stored: bool = True) -> Module:
        """A module may be described as it is, but must pass before its code or structs are used."""
        violation = self._violation(module)
        if not violation:
            return module
        if is_stored:  # The chain expects what it holds to pass, and has one status for all else.
            violation.detail = f"{violation.status} {violation.detail}"
            violation.status = "UNEXPECTED_VERIFIER_ERROR"
        raise violation

    def ids(self) -> list[ModuleId]:
        """Of the modules at hand."""
        keys = (slot.key for slot in self.state.slots.values() if slot.value is not None)
        return sorted((key.owner, str(key.name)) for key in keys if key.kind == "module")

    def module(self, id_: ModuleId) -> Module:
        module = self.find(id_)
        if module is None:
            hint = suggest(id_[1], [name for address, name in self.ids() if address == id_[0]])
            raise Refusal("LINKER_ERROR", f"there is no module {tokens.module_name(id_)}.{hint}")
        return module

    def function(self, id_: ModuleId, name: str) -> tuple[Module, FunctionDefinition]:
        module = self.module(id_)
        if name not in module.functions:
            detail = f"there is no {module}::{name}.{suggest(name, module.functions)}"
            raise Refusal("FUNCTION_RESOLUTION_FAILURE", detail)
        return module, module.functions[name]

    def struct(self, id_: ModuleId, name: str) -> StructDefinition:
        module = self.verified(self.module(id_))
        if name not in module.structs:
            detail = f"there is no {module}::{name}.{suggest(name, module.structs)}"
            raise Refusal("TYPE_RESOLUTION_FAILURE", detail)
        return module.structs[name]

    def type(self, token: Token) -> RuntimeType:
        """It reads no module: a struct's definition is looked up when something needs it."""
        kind = self._types.get(token)
        if kind is None:
            kind = RuntimeType(token, self)
            if kind.nodes > self._max_nodes:
                raise Fault(TOO_MANY_NODES, f"a type has over {self._max_nodes} parts")
            if kind.nesting > self._max_nesting:
                raise Fault("VM_MAX_TYPE_DEPTH_REACHED", f"a type nests over {self._max_nesting}")
            self.effort.spend(kind.nodes)
            self._types[token] = kind
        return kind

    def checked_type(self, token: Token, charge: Callable[[ModuleId], None]) -> RuntimeType:
        """A type that comes from outside any module. `charge` hears of each module it needs."""
        kind = self.type(token)
        is_excessive = kind.kind == "function" and kind.ability_bits >= tokens.KEY
        if is_excessive and Feature.CHECK_FUNCTION_TYPE_ABILITIES in self.release:
            detail = "a function type can have only copy, drop and store."
            raise Refusal("CONSTRAINT_NOT_SATISFIED", detail)
        if kind.module:
            charge(kind.module)
            parameters = self.struct(kind.module, tokens.struct_name(token)).handle.parameters
        for argument in kind.arguments:
            self.checked_type(argument.token, charge)
        if kind.module:
            check_constraints(kind.tag.path, [wanted for wanted, _ in parameters], kind.arguments)
        return kind

    def captured_types(self, closure: Closure) -> Sequence[RuntimeType]:
        """From the function's parameters, where a node takes them from there and they fit."""
        # Nodes began to just before this timed feature, and nothing else in a state shows it.
        is_named = TimedFeature.REVALIDATE_RESOLVED_CLOSURES in self.release
        module = self.find(closure.module) if is_named else None
        function = module.functions.get(closure.name) if module else None
        if not function or len(function.handle.type_parameters) != len(closure.types):
            return closure.layouts
        parameters = tokens.substitute_all(function.handle.parameters, closure.types)
        kinds = [self.type(token) for n, token in enumerate(parameters) if closure.mask >> n & 1]
        return kinds if len(kinds) == len(closure.captured) else closure.layouts

    def group(self, kind: RuntimeType) -> TypeTag | None:
        """The resource group that values of `kind` are stored in."""
        attributes = self.module(kind.module).metadata.structs if kind.module else {}
        named = attributes.get(kind.tag.name, {}).get(metadata.GROUP_MEMBER)
        if not named:
            return None
        try:
            address, module, name = named[0].split("::")
            return TypeTag(name, (), Address.parse("0x" + address.removeprefix("0x")), module)
        except (ValueError, InputError):
            return None


def check_constraints(user: str, wanted: Sequence[int], arguments: Sequence[RuntimeType]) -> None:
    if len(wanted) != len(arguments):
        detail = f"{user} takes {len(wanted)} type arguments, not {len(arguments)}."
        raise Refusal("NUMBER_OF_TYPE_ARGUMENTS_MISMATCH", detail)
    for bits, argument in zip(wanted, arguments, strict=True):
        if bits and (missing := bits & ~argument.ability_bits):
            names = " and ".join(ability_names(Ability(missing)))
            detail = f"{user} needs a type with {names}, which {argument} lacks."
            raise Refusal("CONSTRAINT_NOT_SATISFIED", detail)


def link_problem(
    caller: ModuleId, handle: FunctionHandle, module: Module, function: FunctionDefinition
) -> Refusal | None:
    """Why the module `caller`, which knows a function as `handle`, may not call it."""
    name = f"{module}::{handle.name}"
    defined = function.handle
    same_types = (handle.parameters, handle.results) == (defined.parameters, defined.results)
    if not same_types or len(handle.type_parameters) != len(defined.type_parameters):
        return Refusal("TYPE_MISMATCH", f"{name} has other types than its caller expects.")
    is_friend = function.visibility == FRIEND and caller in module.friends
    if not (function.visibility == PUBLIC or caller == module.id or is_friend):
        return Refusal("LOOKUP_FAILED", f"{name} is not visible to its caller.")
    return None
