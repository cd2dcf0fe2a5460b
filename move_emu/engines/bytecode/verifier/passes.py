"""Runs the passes that need only the module itself. Each relies on those before it."""

from move_emu.engines.bytecode.binary.definitions import FunctionDefinition
from move_emu.engines.bytecode.binary.module import SCRIPT, Module
from move_emu.engines.bytecode.verifier import (
    acquires,
    constants,
    duplicates,
    features,
    flow,
    friends,
    instructions,
    local_safety,
    old_formats,
    recursion,
    reference_safety,
    signatures,
    sizes,
    stack,
    struct_functions,
    type_safety,
)
from move_emu.engines.bytecode.verifier.abilities import Abilities, scope_of
from move_emu.engines.bytecode.verifier.bodies import Body
from move_emu.engines.bytecode.verifier.meter import Meter
from move_emu.engines.bytecode.verifier.operations import Operations
from move_emu.engines.bytecode.verifier.violations import Violation, at_most, within
from move_emu.vm.verifier_limits import VerifierLimits


class _Verifier:
    def __init__(self, module: Module, limits: VerifierLimits) -> None:
        self._module, self._limits = module, limits
        self._abilities, self._operations = Abilities(module), Operations(module)
        self._meter = Meter(limits.work)
        self._structs = {name: index for index, name in enumerate(module.structs)}

    def check_declarations(self) -> None:
        module, limits = self._module, self._limits
        features.check(module, limits)
        sizes.check(module, limits)
        duplicates.check(module, limits)
        signatures.check(module, limits, self._abilities, self._operations)
        for name, function in module.functions.items():
            with within(name):
                instructions.check(function, self._operations)
        constants.check(module)
        friends.check(module)
        recursion.check_structs(module)
        recursion.check_instantiations(module)

    def check_functions(self) -> None:
        module = self._module
        has_public_structs = module.version >= struct_functions.FIRST_FORMAT
        if has_public_structs and module.id is not SCRIPT:
            struct_functions.check_handles(module)
        for name, function in module.functions.items():
            with within(name):
                if has_public_structs:
                    struct_functions.check(module, function, self._operations)
                if not function.is_native:
                    self._check_code(function)

    def _checked_flow(self, function: FunctionDefinition) -> flow.Flow:
        limits, blocks = self._limits, flow.Flow(function.code)
        if self._module.version < 6:
            flow.check_loops_before_format_6(function.code, limits.loop_depth)
        else:
            flow.check_loops(blocks, limits.loop_depth)
        most = limits.script_blocks if self._module.id is SCRIPT else limits.blocks
        at_most(most, len(blocks.stops), "TOO_MANY_BASIC_BLOCKS", "basic blocks")
        return blocks

    def _check_code(self, function: FunctionDefinition) -> None:
        body = Body(
            self._module,
            function,
            [self._operations[instruction] for instruction in function.code],
            self._checked_flow(function),
            self._abilities,
            scope_of(function.handle.type_parameters),
            self._meter,
            self._structs,
        )
        stack.check(body, self._limits)
        type_safety.check(body)
        local_safety.check(body)
        reference_safety.check(body)
        acquires.check(body)
        self._meter.finish_function()


def verify(module: Module, limits: VerifierLimits) -> None:
    """Raises `MalformedCodeError` if the chain cannot read it, and else any `Violation`."""
    module.check()
    verifier = _Verifier(module, limits)
    try:
        verifier.check_declarations()
        verifier.check_functions()
        if module.id is SCRIPT and module.version <= old_formats.LAST:
            old_formats.check_main(module)
    except Violation as violation:
        raise violation.found_in(module) from None
