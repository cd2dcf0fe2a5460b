"""`Chain`: one emulated chain, and the few verbs that everything else is built on."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

import attrs

from move_emu import engines
from move_emu.chain import arguments as fitting
from move_emu.chain import assets, genesis, networks, ported, schedules, unknowns
from move_emu.chain.accounts import Account
from move_emu.chain.blocks import Blocks
from move_emu.chain.calling import Calling
from move_emu.chain.debug import DebugOutput
from move_emu.chain.names import Name, Who
from move_emu.chain.origin import PROLOGUE, Origin, Start
from move_emu.chain.storing import Storing
from move_emu.chain.terms import Terms, default_max_gas, numbers, u64
from move_emu.engines.ports import InstructionTable, Package
from move_emu.errors import InputError
from move_emu.gas import curves
from move_emu.gas.schedule import Schedule
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import Refusal
from move_emu.move.tags import TypeTag
from move_emu.move.types import ADDRESS, Type
from move_emu.vm.authenticators import Authenticator, Signature
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.machine import STORAGE_GAS, VIEW_GAS, Machine
from move_emu.vm.observer import Observer
from move_emu.vm.payloads import SCRIPT_ARGUMENTS, Script
from move_emu.vm.program import FRAMEWORK, Program
from move_emu.vm.receipt import Receipt, Result, ViewResult
from move_emu.vm.release import Release
from move_emu.vm.state import Mark, Source
from move_emu.vm.transaction import Transaction

OCTAS_PER_APT = 10**8

Code = str | os.PathLike[str] | bytes
"""Compiled modules: a path, as `--code` takes one, or the bytes of one module."""


@attrs.frozen(eq=False)
class Snapshot:
    """A point to go back to. As a context manager, it goes back at the end of the block."""

    _chain: "Chain" = attrs.field(repr=False)
    _mark: Mark = attrs.field(repr=False)
    version: int
    _machine: Machine = attrs.field(repr=False)
    _addresses: dict[str, Address] = attrs.field(repr=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._chain.revert(self)


class Chain(Calling, Storing, Blocks):
    """The core of a chain. `move_emu.Chain` adds to it, and describes the options."""

    def __init__(
        self,
        network: str | None = None,
        *,
        schedule: Schedule | str | os.PathLike[str] | None = None,
        prices: Mapping[str, int] | None = None,
        addresses: Mapping[str, Address | str] | None = None,
        releases: Mapping[str, str] | None = None,
        packages: Iterable[Package] = (),
        settings: Mapping[str, int] | None = None,
        origin: Origin | None = None,
        table: InstructionTable | None = None,
        engine: str | None = None,
        code: Code | Iterable[Code] = (),
    ) -> None:
        if not isinstance(schedule, Schedule):
            usual = networks.find(networks.DEFAULT if network is None else network).schedule
            schedule = schedules.find(schedule or usual)
        self.network = networks.usual_for(schedule) if network is None else networks.find(network)
        self.schedule = schedule.override(prices) if prices else schedule
        self.network.check(self.schedule)
        paths = [code] if isinstance(code, str | bytes | os.PathLike) else list(code)
        has_code = paths or (origin and origin.has_framework)
        self.engine = ("bytecode" if has_code else "ports") if engine is None else engine
        """What runs its Move code: `ports` or `bytecode`."""
        is_new, addresses = origin is None, dict(addresses or {})
        self._ports: dict[str, Any] = {}
        """The options that give another chain the same ports."""
        if engines.is_compiled(self.engine):
            from move_emu.chain import compiled  # Slow to import, and most ports never need it.

            if packages or settings:
                raise InputError(
                    "packages and settings are for ports, and this chain runs bytecode."
                )
            origin, machine = compiled.start(self.network, self.schedule, origin, paths, addresses)
        else:
            code_options = addresses, releases or {}, packages, settings or {}, table
            origin, machine, self._ports = ported.start(
                self.network, self.schedule, origin, *code_options
            )
        super().__init__()
        self._first = self._machine = machine
        self.program: Program = machine.program
        self.state = machine.state
        time = machine.time if is_new else None
        self._start = Start(engine, origin.version, time, addresses, bool(packages or settings))
        self._publication: tuple[tuple[bytes, ...], tuple[str, ...]] = (), ()
        """The arguments of the latest transaction that publishes a build, and its caveats."""
        self.origin = attrs.evolve(origin, items=(), source=None)
        """The terms that it began on, less the state."""
        self.remote = origin.remote
        self.listed_modules, self.unsigned_size = origin.listed_modules, origin.unsigned_size
        self.caveats = tuple(dict.fromkeys(origin.caveats + unknowns.caveats(self.schedule)))
        """Why no result of this chain can be called exact. Each result carries them."""
        self.version = origin.version
        """The ledger version: each committed transaction adds one."""
        self.debug = DebugOutput()
        self._followers: list[Callable[[Result], None]] = []

    def __repr__(self) -> str:
        return f"<Chain {self.network.name} at version {self.version}>"

    @property
    def release(self) -> Release:
        """The rules that its next transaction would run by."""
        return self._machine.session.baseline.in_state(self.state)

    def _origin(self, **given: Any) -> Origin:
        """For another chain on the same terms, whose state is `given`."""
        terms = attrs.evolve(self.origin, caveats=self.caveats, scene=self.state.scene)
        return attrs.evolve(terms, version=0, remote=None, **given)

    def with_source(self, source: Source) -> "Chain":
        """Another chain with the same rules, prices and code, whose state is read from `source`."""
        other = Chain(
            self.network.name,
            schedule=self.schedule,
            addresses=self.program.addresses,
            origin=self._origin(source=source),
            engine=self.engine,
            **({} if self.program.is_compiled else self._ports),
        )
        other.program.share_sources(self.program)
        return other

    # Code.

    def _run_on(self, machine: Machine, engine: str) -> None:
        self._machine, self.engine = machine, engine
        machine.observers = self._first.observers
        machine.traces_failures = self._first.traces_failures
        machine.engine.records_steps |= bool(self._followers)
        self.program, self.state = machine.program, machine.state
        self._tags.clear()

    def check_framework(self) -> None:
        """Only a chain that was asked for bytecode, and given none, can lack it."""
        if self.program.is_compiled and not self.state.get(PROLOGUE):
            from move_emu.chain import compiled

            raise InputError(compiled.NO_FRAMEWORK)

    def _unknown(self, refusal: Refusal) -> InputError:
        self.check_framework()
        return super()._unknown(refusal)

    def add_sources(self, path: str | os.PathLike[str]) -> None:
        """Use the source maps of a package's folder, or its build, wherever its bytecode runs."""
        if not self.program.add_sources(Path(path)):
            raise InputError(f"{path} holds no source maps. Run `aptos move compile` there.")

    # Transactions.

    def transaction(
        self, sender: Who, function: Name, *arguments: object, **terms: Any
    ) -> Transaction:
        """Build an unsigned transaction, with the sender's next sequence number.

        `terms` are those of `Terms`, and any of the function's arguments by name.
        """
        tag = self.tag(function)
        parameters, options = self.signature(tag).parameters, Terms.__optional_keys__
        if not terms.keys() <= options or len(arguments) < len(parameters):
            given, terms = fitting.by_name(tag.name, parameters, arguments, terms, options)
            arguments = tuple(given)
        address, sponsor = self.address(sender), terms.get("sponsor")
        others = tuple((self.address(other), Signature()) for other in terms.get("signers", ()))
        payer = None if sponsor is None else (self.address(sponsor), Signature())
        usual = self.sequence_number(address), default_max_gas(tag, self.schedule)
        sequence_number, max_gas, gas_price, expiration = numbers(terms, *usual, self.time // 10**6)
        multisig, nonce = terms.get("multisig"), terms.get("nonce")
        code = self._script(tag)
        return Transaction(
            address,
            sequence_number,
            TypeTag("script", tag.arguments) if code else tag,
            self.encode_arguments(tag, arguments),
            max_gas,
            gas_price,
            expiration,
            self.chain_id,
            Authenticator(
                "fee_payer" if payer else "multi_agent" if others else "single_sender",
                Signature(),
                others,
                payer,
            ),
            Script(code, tuple(map(_script_kind, parameters.values()))) if code else None,
            None if multisig is None else self.address(multisig),
            None if nonce is None else u64("nonce", nonce),
        )

    def submit(self, sender: Who, function: Name, *arguments: object, **terms: Any) -> Receipt:
        """Run an entry function and commit it. A failure is a receipt too: see `Receipt.check`."""
        return self.execute(self.transaction(sender, function, *arguments, **terms))

    def simulate(self, sender: Who, function: Name, *arguments: object, **terms: Any) -> Receipt:
        """What `submit` would return, with the chain left as it is."""
        return self.execute(self.transaction(sender, function, *arguments, **terms), commit=False)

    def execute(
        self, transaction: Transaction, *, commit: bool = True, writes: bool = True, index: int = 1
    ) -> Receipt:
        """Run a built or decoded transaction. Its keys are checked, but not its signatures.

        Without `writes` it is faster, and the receipt has no write set. `index` is its place in
        its block, which only code that asks for a unique counter can tell.
        """
        machine, (arguments, caveats) = self._machine, self._publication
        machine.any_size = is_ours = bool(caveats) and transaction.arguments is arguments
        receipt = machine.execute(transaction, self.version + 1, commit, writes, index)
        receipt.chain_caveats = self._run_caveats() + (caveats if is_ours else ())
        self._announce(receipt)
        if commit and not receipt.discarded:
            self.version += 1
        return receipt

    def run_view(
        self, function: Name, *arguments: object, max_gas: int = VIEW_GAS, **named: object
    ) -> ViewResult:
        """Run a view function, and return its gas along with its values or its failure."""
        if named:
            name, parameters = self.tag(function).name, self.signature(function).parameters
            arguments = tuple(fitting.by_name(name, parameters, arguments, named)[0])
        tag, signature = self.tag(function), self.signature(function)
        if signature.signers and len(arguments) > len(signature.parameters):
            encoded = self._encode(tag, self.parameter_types(tag), arguments)
        else:
            encoded = self.encode_arguments(function, arguments)
        return self.execute_view(tag, encoded, max_gas)

    def execute_view(
        self, function: TypeTag, arguments: Sequence[bytes], max_gas: int = VIEW_GAS
    ) -> ViewResult:
        """The same, from BCS arguments."""
        result = self._machine.view(function, arguments, max_gas)
        result.chain_caveats = self._run_caveats()
        self._announce(result)
        return result

    def watch(self, observer: Observer) -> None:
        """Show `observer` each transaction, simulation, view and call from now on."""
        if observer not in self._machine.observers:
            self._machine.observers.append(observer)

    def unwatch(self, observer: Observer) -> None:
        self._machine.observers.remove(observer)

    def trace_failures(self) -> None:
        """From now on, a failure can show its values even if it is run with `writes=False`."""
        self._first.traces_failures = self._machine.traces_failures = True

    def follow_steps(self, follower: Callable[[Result], None]) -> None:
        """From now on, record each instruction as it runs, and give `follower` every result."""
        self._followers.append(follower)
        self._machine.engine.records_steps = True

    def _announce(self, result: Result) -> None:
        result.chain = self
        self.debug.show(result.record.output)
        for follower in self._followers:
            follower(result)

    def view(self, function: Name, *arguments: object, **named: Any) -> Any:
        """What a view function returns, as plain Python values. Raises `Failure` if it fails."""
        return self.run_view(function, *arguments, **named).value

    # State.

    def _asset(self, coin: Name | Who) -> assets.Asset:
        if isinstance(coin, TypeTag) or "::" in str(coin):  # The client's assets print as types.
            name = coin if isinstance(coin, TypeTag) else str(coin)
            self.type(name)
            return self.tag(name)
        if coin == "APT":
            return genesis.APT
        place = coin.get("inner") if isinstance(coin, Mapping) else coin
        if isinstance(place, str) and place.isidentifier() and len(place) < 64:
            if place not in self.accounts and place not in self.program.addresses:
                raise InputError(f"{place} is not a coin's type, or a fungible asset's address.")
            place = self.account(place)
        self.check_framework()
        return assets.at(self._machine, ADDRESS.coerce(place))

    def fund(self, who: Who, amount: int, coin: Name | Who = genesis.APT) -> Account:
        """Give an account `amount` subunits, for free and outside any transaction.

        `coin` is the type of any coin, or the address of any fungible asset.
        """
        address, asset = self.address(who), self._asset(coin)
        assets.mint(self._machine, self.view, address, u64("the amount", amount), asset)
        if not self.program.is_compiled:
            self._start.funded[address, asset] = None
        if isinstance(who, str) and who in self.accounts:
            return self.accounts[who]
        return who if isinstance(who, Account) else Account(address)

    def balance(self, who: Who, coin: Name | Who = genesis.APT) -> int:
        """In subunits. Zero for an account that has never held the coin or the asset."""
        return assets.balance(self.view, self.address(who), self._asset(coin))

    def sequence_number(self, who: Who) -> int:
        return self._machine.sequence_number(self.address(who))

    def holders(self, name: Name) -> list[Address]:
        """The accounts and objects that hold this resource. A fork knows those it has read."""
        self.type(name)
        text, slots = str(self.tag(name)), self.state.slots.items()
        return sorted(s.key.owner for (_, held), s in slots if held == text and s.value is not None)

    @property
    def chain_id(self) -> int:
        return self._machine.chain_id

    @property
    def time(self) -> int:
        """In microseconds since 1970. It moves only when it is set or advanced."""
        return self._machine.time

    @time.setter
    def time(self, microseconds: int) -> None:
        self._machine.time = u64("the time", microseconds)

    def advance(self, seconds: float) -> None:
        if seconds < 0:
            raise InputError("time cannot go backward. Revert to a snapshot.")
        self.time += round(seconds * 10**6)

    def set_storage_utilization(
        self, items: Fraction | float, size: Fraction | float | None = None
    ) -> None:
        """On a 2023 network, set the prices that a new epoch would with storage this full (0 to 1).

        `size`, the utilization in bytes, is by default the same as that in `items`.
        """
        if self.network.release.deposits:
            raise InputError(f"{self.network.name} does not price storage by its utilization.")
        shares = map(curves.utilization, (items, items if size is None else size))
        prices = b"".join(map(bcs.u64, curves.storage_gas(*shares)))
        self.state.put(StateKey("resource", FRAMEWORK, STORAGE_GAS), Stored(prices))

    def snapshot(self) -> Snapshot:
        """It costs nothing to take. While one is alive, the chain remembers how to undo."""
        return Snapshot(
            self, self.state.mark(), self.version, self._machine, self.program.addresses
        )

    def revert(self, snapshot: Snapshot) -> None:
        """Go back to `snapshot`, which can be used again. Those taken after it cannot."""
        has_left_ports = self._machine is not self._first
        is_before = has_left_ports and snapshot._machine is self._first
        (self._first if is_before else self).state.revert(snapshot._mark)
        if is_before:
            self._run_on(self._first, "ports")
        if snapshot._addresses is not self.program.addresses:
            self._name_addresses(snapshot._addresses)
        self.version = snapshot.version


def _script_kind(kind: Type) -> str:
    return str(kind) if str(kind) in SCRIPT_ARGUMENTS else "serialized"
