"""Calls any function outside a transaction, or puts results in its place."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from move_emu.chain import arguments as fitting
from move_emu.chain import unknowns
from move_emu.chain.names import SCRIPTS, Name, Naming
from move_emu.chain.terms import DEFAULT_GAS_PRICE, u64
from move_emu.errors import InputError
from move_emu.move.address import ZERO
from move_emu.move.structs import StructType
from move_emu.move.tags import TypeTag
from move_emu.move.types import SIGNER, Type
from move_emu.vm.invocation import CallReceipt, Invocation
from move_emu.vm.machine import VIEW_GAS, Machine
from move_emu.vm.modules import FunctionInfo
from move_emu.vm.receipt import Result
from move_emu.vm.scene import Replacement

OPTIONS = frozenset({"commit", "max_gas", "gas_price", "sender"})
_TYPE_PARAMETER = re.compile(r"(?<![\w:])T\d+\b")
_SIGNERS = "signer", "&signer"


def _lacks_types(function: TypeTag) -> InputError:
    return InputError(f"{function.name} is generic: give its type arguments.")


def _update(given: object, kind: Type, value: Any) -> None:
    """Let a dict or a list that was lent as `&mut` show what it became, as a variable would."""
    if isinstance(kind, StructType) and kind.is_option:
        return
    if isinstance(given, dict) and isinstance(value, dict):
        given.clear()
        given.update(value)
    elif isinstance(given, list | bytearray):
        given[:] = value


class Calling(Naming):
    """The part of `Chain` that reaches functions which no transaction can."""

    _machine: Machine
    version: int
    caveats: tuple[str, ...]

    def _announce(self, result: Result) -> None:
        raise NotImplementedError

    def _declared(self, function: TypeTag) -> FunctionInfo:
        if function.module == SCRIPTS:
            raise InputError(f"{function.name} is a script, which only a transaction can run.")
        module = self.program.module_at(function.address, function.module)
        if not module or function.name not in module.functions:
            self.signature(function)  # It says what is missing.
            raise InputError(f"there is no function {function}.")
        return module.functions[function.name]

    def parameter_types(self, function: TypeTag) -> dict[str, Type]:
        """By name, with signers in their places."""
        declared = self._declared(function)
        if declared.type_parameters and not function.arguments:
            raise _lacks_types(function)
        supplied = iter(self.signature(function).parameters.values())
        kinds = [SIGNER if text in _SIGNERS else next(supplied) for text in declared.parameters]
        names = declared.parameter_names or [f"arg{number}" for number in range(len(kinds))]
        return dict(zip(names, kinds, strict=True))

    def result_types(self, function: TypeTag) -> Sequence[Type]:
        """It needs type arguments only if its results depend on them."""
        declared = self._declared(function)
        if function.arguments or not declared.type_parameters:
            return self.signature(function).returns
        if any(map(_TYPE_PARAMETER.search, declared.returns)):
            raise _lacks_types(function)
        return [self.type(text.removeprefix("&mut ").lstrip("&")) for text in declared.returns]

    def _encode(
        self, function: TypeTag, kinds: Mapping[str, Type], given: Sequence[Any]
    ) -> tuple[bytes, ...]:
        for kind, value in zip(kinds.values(), given, strict=False):
            if kind is SIGNER and isinstance(value, str):
                self.address(value)  # As for a sender, a new name makes an account.
        return fitting.encode(function.name, kinds, given, self._known)

    def run_call(self, function: Name, /, *arguments: object, **named: Any) -> CallReceipt:
        """Run a function of any visibility, outside a transaction. A failure is a receipt too.

        Give an account for each signer, and a value for each reference. `named` holds arguments by
        name, and the options `commit`, `max_gas`, `gas_price` and `sender`.
        """
        tag = self.tag(function)
        parameters = self.parameter_types(tag)
        given, options = fitting.by_name(tag.name, parameters, arguments, named, OPTIONS)
        encoded, commit = self._encode(tag, parameters, given), options.get("commit", True)
        pairs = zip(given, parameters.values(), strict=True)
        first_signer: Any = next((who for who, kind in pairs if kind is SIGNER), ZERO)
        call = Invocation(
            tag,
            encoded,
            u64("max_gas", options.get("max_gas", VIEW_GAS)),
            u64("gas_price", options.get("gas_price", DEFAULT_GAS_PRICE)),
            self.address(options.get("sender") or first_signer),
        )
        receipt = self.invoke(call, commit)
        for place, (kind, data) in receipt.returned.changed.items():
            value = receipt.changed[list(parameters)[place]] = kind.to_python(kind.decode(data))
            if commit:
                _update(given[place], kind, value)
        self._announce(receipt)
        return receipt

    def call(self, function: Name, /, *arguments: object, **named: Any) -> Any:
        """What `run_call` returned, as plain Python values. Raises `Failure` if it fails."""
        __tracebackhide__ = True
        return self.run_call(function, *arguments, **named).value

    def invoke(self, call: Invocation, commit: bool = False, writes: bool = True) -> CallReceipt:
        """As `run_call`, from arguments in BCS. Nothing that it prints is shown."""
        state = self._machine.state
        receipt = self._machine.invoke(call._replace(serial=state.scene.edits), commit, writes)
        receipt.version, receipt.chain_caveats = self.version, self._run_caveats()
        if commit and receipt.success:
            state.note_edit()
        return receipt

    def _run_caveats(self) -> tuple[str, ...]:
        """The chain's, and those of the last run's release, which any transaction may change."""
        return self.caveats + unknowns.of_release(self._machine.release)

    def replace(
        self, function: Name, /, *results: object, when: Sequence[object] | None = None
    ) -> None:
        """From now on, the function returns `results` and does not run.

        With `when`, only a call with those arguments is replaced. A revert undoes this too.
        """
        tag, state = self.tag(function), self._machine.state
        self.program.check_replaceable()
        kinds = self.result_types(tag)
        if len(kinds) != len(results):
            listed = ", ".join(map(str, kinds))
            raise InputError(f"{tag.name} has {len(kinds)} results ({listed}), not {len(results)}.")
        if not isinstance(when, list | tuple | None):
            raise InputError(f"when must be a list of arguments of {tag.name}, not {when!r:.80}.")
        named = {f"result {number}": kind for number, kind in enumerate(kinds, 1)}
        arguments = None if when is None else self._encode(tag, self.parameter_types(tag), when)
        new = Replacement(tag, arguments, self._encode(tag, named, results))
        listing = [new, *(old for old in state.scene.replacements if old[:2] != new[:2])]
        listing.sort(key=lambda each: (each.arguments is None, not each.function.arguments))
        state.set_scene(state.scene._replace(replacements=tuple(listing)))

    def restore(self, function: Name) -> None:
        """Undo every `replace` of this function."""
        tag, state = self.tag(function), self._machine.state
        before = state.scene.replacements
        kept = tuple(
            each
            for each in before
            if tag not in (each.function, each.function._replace(arguments=()))
        )
        if kept == before:
            raise InputError(f"{tag} has not been replaced.")
        state.set_scene(state.scene._replace(replacements=kept))
