"""Charges for a bundle of modules, checks it, puts it in force, and initializes what is new."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.cursor import MalformedCodeError
from move_emu.engines.bytecode.binary.definitions import PRIVATE
from move_emu.engines.bytecode.binary.module import Module, read_module
from move_emu.engines.bytecode.binary.tokens import ModuleId, is_special, module_name
from move_emu.engines.bytecode.natives.code import PublishRequest
from move_emu.engines.bytecode.publishing import (
    attributes,
    compatibility,
    complexity,
    events,
    groups,
)
from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.transaction_validation import signer
from move_emu.engines.bytecode.values.types import module_key
from move_emu.engines.bytecode.verifier import linking
from move_emu.move.errors import Refusal
from move_emu.vm.features import Feature
from move_emu.vm.keys import StateKey
from move_emu.vm.release import Release
from move_emu.vm.state import Slot
from move_emu.vm.timed_features import TimedFeature
from move_emu.vm.unrecorded import Unrecorded

_INITIALIZER = "init_module"


def deserialize(read: Callable[[], Module], release: Release) -> Module:
    """A module or a script that a transaction brings."""
    try:
        module = read()
        module.check_format(release.newest_format)
        module.check()
    except MalformedCodeError as error:
        raise Refusal("CODE_DESERIALIZATION_ERROR", str(error)) from None
    return module


class Bundle:
    def __init__(self, runner: Runner, request: PublishRequest) -> None:
        self._runner, self._session, self._request = runner, runner.session, request
        self._release = runner.session.release
        self._modules = [
            deserialize(
                partial(read_module, code, f"module {number} of the package"), self._release
            )
            for number, code in enumerate(request.bundle, 1)
        ]
        self._new: Mapping[ModuleId, Module] = {module.id: module for module in self._modules}
        self._old = {id_: old for id_ in self._new if (old := self._stored(id_))}

    def publish(self) -> None:
        modules, release = self._modules, self._release
        self._charge()
        self._check_formats()
        for module in modules:
            complexity.check(module)
        attributes.check_stable(modules, self._session.state)
        _check_natives(modules)
        unpublished = self._check_declared()
        groups.check(modules, self._old, self._load, release)
        for module in modules:
            events.check(module, self._old.get(module.id))
        if unpublished:
            detail = f"the package's metadata lists {min(unpublished)}, but its code does not."
            raise attributes.mismatch(detail)
        self._check_replacements()
        for id_ in sorted(self._new):
            linking.check(self._verified(id_), self._verified)
        self._write()
        self._session.notes["upgraded"] = self._old.keys()
        for module in modules:
            if module.id not in self._old and _INITIALIZER in module.functions:
                self._initialize(module)

    def _slot(self, id_: ModuleId) -> Slot:
        slot = self._session.state.slot(StateKey.module(*id_))
        self._session.remember(slot)
        return slot

    def _stored(self, id_: ModuleId) -> Module | None:
        """Read past the loader, which would have to start afresh if it knew a replaced module."""
        code = self._slot(id_).value
        return None if code is None else read_module(code, f"the module {module_name(id_)}")

    def _find(self, id_: ModuleId) -> Module:
        return self._stored(id_) or self._runner.loader.module(id_)

    def _verified(self, id_: ModuleId) -> Module:
        module = self._new.get(id_) or self._find(id_)
        return self._runner.loader.verified(module, is_stored=id_ not in self._new)

    def _load(self, id_: ModuleId) -> Module:
        self._runner.meter.load_module(id_)
        return self._find(id_)

    def _charge(self) -> None:
        """For the modules replaced, then the new ones, then those that they use directly."""
        meter = self._runner.meter
        for id_ in self._old:
            meter.load_module(id_)
        for module in self._modules:
            if not is_special(module.id[0]):
                meter.loaded.add(module_key(module.id))
                meter.charge_dependency(module.id, len(module.data))
        for module in self._modules:
            for dependency in module.dependencies:
                meter.load_module(dependency)
        for module in self._modules:
            for friend in module.friends:
                if friend not in self._new:
                    detail = f"{module} has the friend {module_name(friend)}, in another package."
                    raise Refusal("FRIEND_NOT_FOUND_IN_MODULE_BUNDLE", detail)

    def _check_formats(self) -> None:
        oldest = self._release.oldest_format(self._session.meter.schedule)
        for module in self._modules:
            if module.version < oldest:
                self._session.rely_on(Unrecorded.OLDEST_FORMAT)
                raise Refusal(
                    "CONSTRAINT_NOT_SATISFIED",
                    f"{module} has binary format {module.version}, and this chain publishes none "
                    f"below {oldest}. Compile it again, or use the network aptos-1.45.",
                )

    def _check_declared(self) -> set[str]:
        """Hold the code against the package's metadata, and return the modules that it lacks."""
        expected, allowed = set(self._request.expected_modules), self._request.allowed_deps
        for module in self._modules:
            if module.id[1] not in expected:
                raise attributes.mismatch(f"the package's metadata does not list {module}.")
            expected.remove(module.id[1])
            for address, name in module.dependencies:
                if allowed is not None and allowed.get(address, set()).isdisjoint(("", name)):
                    used = module_name((address, name))
                    detail = (
                        f"{module} uses {used}, which is in none of the package's dependencies."
                    )
                    raise attributes.mismatch(detail)
            attributes.check(module, self._release)
        return expected

    def _check_replacements(self) -> None:
        destination = self._request.destination
        rules = compatibility.Rules(
            keeps_friends=Feature.TREAT_FRIEND_AS_PRIVATE not in self._release,
            keeps_entries=TimedFeature.ENTRY_COMPATIBILITY in self._release,
            hides_entries=Feature.ALLOW_FRIEND_ENTRY_VISIBILITY_DOWNGRADE in self._release,
        )
        for module in self._modules:
            if module.id[0] != destination:
                detail = f"{module} cannot be published at {destination.short}."
                raise Refusal("MODULE_ADDRESS_DOES_NOT_MATCH_SENDER", detail)
            if old := self._old.get(module.id):
                compatibility.check(old, module, rules)

    def _write(self) -> None:
        session, state = self._session, self._session.state
        # New code decodes again what old code has opened, and must see what that has written.
        state.note_changed(session.written)
        for module in self._modules:
            slot = self._slot(module.id)
            state.assign(slot, "value", module.data)
            state.assign(slot, "encoded", module.data)
            session.written.add(slot)
            session.growth[slot] = len(module.data) - slot.size
        state.note_code_edit()

    def _initialize(self, module: Module) -> None:
        function = module.functions[_INITIALIZER]
        handle = function.handle
        takes_signer = len(handle.parameters) == 1 and handle.parameters[0] in tokens.SIGNER_TOKENS
        is_plain = takes_signer and not handle.results and not handle.type_parameters
        if function.visibility != PRIVATE or not is_plain:
            detail = (
                f"{module}::{_INITIALIZER} must be private, take one signer and return nothing."
            )
            raise Refusal("INVALID_INIT_MODULE", detail)
        routine = self._runner.linker.routine(module.id, _INITIALIZER, ())
        self._runner.run(routine, [signer(self._request.destination)])


def _check_natives(modules: Sequence[Module]) -> None:
    for module in modules:
        for function in module.definitions:
            if function.is_native and (function.is_entry or not is_special(module.id[0])):
                detail = f"{module}::{function.handle.name} is native."
                raise Refusal("USER_DEFINED_NATIVE_NOT_ALLOWED", detail)
