"""`Chain`: one emulated chain, and the few verbs that everything else is built on."""

import os
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, Self, TypedDict, Unpack

import attrs

from move_emu.chain import genesis, networks, schedules
from move_emu.chain.accounts import Account
from move_emu.chain.debug import DebugOutput
from move_emu.chain.origin import PROLOGUE, Origin
from move_emu.engines.ports.declare import Package
from move_emu.engines.ports.engine import PortEngine
from move_emu.engines.ports.packages import choose
from move_emu.engines.ports.program import PortProgram
from move_emu.engines.ports.tables import InstructionTable
from move_emu.errors import InputError, suggest
from move_emu.gas import curves
from move_emu.gas.schedule import Schedule
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import Refusal
from move_emu.move.grammar import parse_tag
from move_emu.move.tags import TypeTag
from move_emu.move.types import ADDRESS, INTEGERS, KEY, Type
from move_emu.vm.authenticators import Authenticator, Signature
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.machine import STORAGE_GAS, VIEW_GAS, Machine
from move_emu.vm.program import FRAMEWORK, FunctionSignature, Program
from move_emu.vm.receipt import Receipt, ViewResult
from move_emu.vm.state import Mark, Source
from move_emu.vm.transaction import Transaction

OCTAS_PER_APT = 10**8
ENGINES = ("ports", "bytecode")
DEFAULT_MAX_GAS = 200_000
DEFAULT_GAS_PRICE = 100
DEFAULT_LIFETIME = 600
"""The seconds until a transaction expires."""

Who = Account | Address | str
"""An account, an address, or a string that holds an address or the name of an account."""
Code = str | os.PathLike[str] | bytes
"""Compiled modules: a path, as `--code` takes one, or the bytes of one module."""
Name = TypeTag | str
"""A type or a function. A string may name a package for its address: `econia::market::Order`."""


class Terms(TypedDict, total=False):
    """The options of a transaction."""

    max_gas: int
    gas_price: int
    sponsor: Who | None
    signers: Sequence[Who]
    """Those after the sender, for a function that takes several."""
    sequence_number: int
    expiration: int
    """In seconds since 1970."""


@attrs.frozen(eq=False)
class Snapshot:
    """A point to go back to. As a context manager, it goes back at the end of the block."""

    _chain: "Chain" = attrs.field(repr=False)
    _mark: Mark = attrs.field(repr=False)
    version: int

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._chain.revert(self)


class Chain:
    """The core of a chain. `move_emu.Chain` adds to it, and describes the options."""

    def __init__(
        self,
        network: str = networks.DEFAULT,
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
        if engine not in (None, *ENGINES):
            raise InputError(f"there is no engine {engine}.{suggest(str(engine), ENGINES)}")
        self.network = networks.find(network)
        if not isinstance(schedule, Schedule):
            schedule = schedules.find(schedule or self.network.schedule)
        self.schedule = schedule.override(prices) if prices else schedule
        self.network.check(self.schedule)
        paths = [code] if isinstance(code, str | bytes | os.PathLike) else list(code)
        self.engine = engine or ("bytecode" if paths or _has_framework(origin) else "ports")
        """What runs its Move code: `ports` or `bytecode`."""
        if self.engine == "bytecode":
            from move_emu.chain import compiled  # Slow to import, and most ports never need it.

            if packages or settings:
                raise InputError(
                    "packages and settings are for ports, and this chain runs bytecode."
                )
            origin, self._machine = compiled.start(
                self.network, self.schedule, origin, paths, addresses or {}
            )
            self._code: dict[str, Any] = {"addresses": self._machine.program.addresses}
            """The options that give another chain the same code."""
        else:
            wanted = {**self.network.releases, **(releases or {})}
            chosen = tuple(choose(wanted, addresses or {}, packages))
            sizes = origin.module_sizes if origin else None
            ports = PortProgram(chosen, dict(settings or {}), sizes)
            if ports.addresses["framework"] != FRAMEWORK:
                raise InputError("the framework is always at 0x1.")
            self._code = {
                "addresses": ports.addresses,
                "releases": ports.releases,
                "packages": tuple(ports.packages.values()),
                "settings": ports.settings,
                "table": table,
            }
            origin = origin or Origin(genesis.build(self.network, chosen), genesis.VERSION)
            rules, table = origin.rules(self.network.rules), table or self.network.table()
            self._machine = Machine(PortEngine(origin.state(), self.schedule, rules, ports, table))
        self.program: Program = self._machine.program
        self.state = self._machine.state
        self._module_sizes, self.remote = origin.module_sizes, origin.remote
        self.listed_modules, self.unsigned_size = origin.listed_modules, origin.unsigned_size
        self.caveats = origin.caveats
        """Why no result of this chain can be called exact. Each result carries them."""
        self.version = origin.version
        """The ledger version: each committed transaction adds one."""
        self.accounts: dict[str, Account] = {}
        """Those that have been asked for by name."""
        self.debug = DebugOutput()
        self._tags: dict[str, TypeTag] = {}

    def __repr__(self) -> str:
        return f"<Chain {self.network.name} at version {self.version}>"

    def with_source(self, source: Source) -> "Chain":
        """Another chain with the same rules, prices and code, whose state is read from `source`."""
        origin = Origin(
            source=source,
            module_sizes=self._module_sizes,
            listed_modules=self.listed_modules,
            unsigned_size=self.unsigned_size,
            caveats=self.caveats,
        )
        options = {"schedule": self.schedule, "engine": self.engine, **self._code}
        return Chain(self.network.name, origin=origin, **options)

    def add_sources(self, path: str | os.PathLike[str]) -> None:
        """Use the source maps of a package's folder, or its build, wherever its bytecode runs."""
        if not self.program.add_sources(Path(path)):
            raise InputError(f"{path} holds no source maps. Run `aptos move compile` there.")

    # Names.

    def account(self, name: str) -> Account:
        """The account of this name, which is the same on every chain. A package's name is one."""
        if name not in self.accounts:
            account = Account.named(name)
            address = self.program.addresses.get(name, account.address)
            self.accounts[name] = attrs.evolve(account, address=address)
        return self.accounts[name]

    def impersonate(self, address: Address | str, name: str = "") -> Account:
        """An account at any address, which `name` then stands for. No key is needed to send."""
        account = Account(ADDRESS.coerce(address), name)
        if name:
            self.accounts[name] = account
        return account

    def address(self, who: Who) -> Address:
        if isinstance(who, str) and who.isidentifier() and len(who) < 64:
            who = self.account(who)
        address: Address = ADDRESS.coerce(who)
        return address

    def tag(self, name: Name) -> TypeTag:
        if isinstance(name, TypeTag):
            return name
        if name not in self._tags:
            self._tags[name] = parse_tag(str(name), self.program.addresses)
        return self._tags[name]

    def type(self, name: Name) -> Type:
        try:
            return self.program.type(self.tag(name))
        except Refusal as refusal:
            raise InputError(refusal.detail) from None

    def signature(self, function: Name) -> FunctionSignature:
        """A function's parameters and results, under the type arguments in its name."""
        tag = self.tag(function)
        if not tag.address:
            raise InputError(f"{tag} is not a function: write package::module::function.")
        try:
            return self.program.signature(tag)
        except Refusal as refusal:
            raise InputError(refusal.detail) from None

    def encode_arguments(self, function: Name, arguments: Sequence[object]) -> tuple[bytes, ...]:
        """BCS, from Python values or a node's JSON. An account's name stands for its address."""
        parameters, name = self.signature(function).parameters, self.tag(function).name
        if len(arguments) != len(parameters):
            listed = ", ".join(f"{parameter}: {kind}" for parameter, kind in parameters.items())
            raise InputError(
                f"{name} takes {len(parameters)} arguments ({listed}), not {len(arguments)}."
            )
        encoded = []
        for (parameter, kind), value in zip(parameters.items(), arguments, strict=True):
            if isinstance(value, str) and (kind is ADDRESS or getattr(kind, "is_object", False)):
                known = value in self.accounts or value in self.program.addresses
                value = self.account(value) if known else value
            try:
                encoded.append(bytes(kind.encode(kind.coerce(value))))
            except InputError as error:
                raise InputError(f"{name}, argument {parameter}: {error}") from None
        return tuple(encoded)

    # Transactions.

    def transaction(
        self, sender: Who, function: Name, *arguments: object, **terms: Unpack[Terms]
    ) -> Transaction:
        """Build an unsigned transaction, with the sender's next sequence number."""
        for option in terms.keys() - Terms.__optional_keys__:
            raise InputError(
                f"there is no option {option}.{suggest(option, Terms.__optional_keys__)}"
            )
        address, sponsor = self.address(sender), terms.get("sponsor")
        others = tuple((self.address(other), Signature()) for other in terms.get("signers", ()))
        payer = None if sponsor is None else (self.address(sponsor), Signature())
        numbers = {
            "sequence_number": terms.get("sequence_number", self.sequence_number(address)),
            "max_gas": terms.get("max_gas", DEFAULT_MAX_GAS),
            "gas_price": terms.get("gas_price", DEFAULT_GAS_PRICE),
            "expiration": terms.get("expiration", self.time // 10**6 + DEFAULT_LIFETIME),
        }
        sequence_number, max_gas, gas_price, expiration = map(_u64, numbers, numbers.values())
        return Transaction(
            address,
            sequence_number,
            self.tag(function),
            self.encode_arguments(function, arguments),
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
        )

    def submit(
        self, sender: Who, function: Name, *arguments: object, **terms: Unpack[Terms]
    ) -> Receipt:
        """Run an entry function and commit it. A failure is a receipt too: see `Receipt.check`."""
        return self.execute(self.transaction(sender, function, *arguments, **terms))

    def simulate(
        self, sender: Who, function: Name, *arguments: object, **terms: Unpack[Terms]
    ) -> Receipt:
        """What `submit` would return, with the chain left as it is."""
        return self.execute(self.transaction(sender, function, *arguments, **terms), commit=False)

    def execute(
        self, transaction: Transaction, *, commit: bool = True, writes: bool = True, index: int = 1
    ) -> Receipt:
        """Run a built or decoded transaction. Its keys are checked, but not its signatures.

        Without `writes` it is faster, and the receipt has no write set. `index` is its place in
        its block, which only code that asks for a unique counter can tell.
        """
        receipt = self._machine.execute(transaction, self.version + 1, commit, writes, index)
        receipt.chain_caveats = self.caveats
        self.debug.show(receipt.trace.output)
        if commit and not receipt.discarded:
            self.version += 1
        return receipt

    def run_view(self, function: Name, *arguments: object, max_gas: int = VIEW_GAS) -> ViewResult:
        """Run a view function, and return its gas along with its values or its failure."""
        encoded = self.encode_arguments(function, arguments)
        return self.execute_view(self.tag(function), encoded, max_gas)

    def execute_view(
        self, function: TypeTag, arguments: Sequence[bytes], max_gas: int = VIEW_GAS
    ) -> ViewResult:
        """The same, from BCS arguments."""
        result = self._machine.view(function, arguments, max_gas)
        result.chain_caveats = self.caveats
        self.debug.show(result.trace.output)
        return result

    def view(self, function: Name, *arguments: object) -> Any:
        """What a view function returns, as plain Python values. Raises `Failure` if it fails."""
        return self.run_view(function, *arguments).value

    # State.

    def fund(self, who: Who, amount: int, coin: Name = genesis.APT) -> Account:
        """Give an account `amount` subunits of any coin, for free and outside any transaction."""
        address, tag = self.address(who), self.tag(coin)
        self.type(tag)
        if not self.view(TypeTag("is_coin_initialized", (tag,), FRAMEWORK, "coin")):
            raise InputError(f"{tag} is not a coin: nothing has initialized it.")
        self._machine.fund(address, _u64("the amount", amount), tag)
        if isinstance(who, str) and who in self.accounts:
            return self.accounts[who]
        return who if isinstance(who, Account) else Account(address)

    def balance(self, who: Who, coin: Name = genesis.APT) -> int:
        """In subunits. Zero for an account that has never held the coin."""
        types, address = (self.tag(coin),), self.address(who)
        if not self.view(TypeTag("is_account_registered", types, FRAMEWORK, "coin"), address):
            return 0
        return int(self.view(TypeTag("balance", types, FRAMEWORK, "coin"), address))

    def sequence_number(self, who: Who) -> int:
        return self._machine.sequence_number(self.address(who))

    def resource(self, who: Who, name: Name) -> Any:
        """A resource's fields as plain Python values, or None if there is none."""
        kind = self.type(name)
        if KEY not in kind.abilities:
            raise InputError(f"{self.tag(name)} is not a resource.")
        stored = self._machine.resource_slot(self.address(who), self.tag(name)).encode()
        return None if stored is None else kind.to_python(kind.decode(stored))

    def table_item(
        self, handle: Address | str, key_type: Name, value_type: Name, key: object
    ) -> Any:
        """A table's value as plain Python values, or None if there is none."""
        keys, values = self.type(key_type), self.type(value_type)
        encoded = bytes(keys.encode(keys.coerce(key)))
        stored = self.state.get(StateKey("table", ADDRESS.coerce(handle), encoded))
        return values.to_python(values.decode(stored.value)) if stored else None

    @property
    def chain_id(self) -> int:
        return self._machine.chain_id

    @property
    def time(self) -> int:
        """In microseconds since 1970. It moves only when it is set or advanced."""
        return self._machine.time

    @time.setter
    def time(self, microseconds: int) -> None:
        self._machine.time = _u64("the time", microseconds)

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
        if self.network.rules.deposits:
            raise InputError(f"{self.network.name} does not price storage by its utilization.")
        shares = map(curves.utilization, (items, items if size is None else size))
        prices = b"".join(map(bcs.u64, curves.storage_gas(*shares)))
        self.state.put(StateKey("resource", FRAMEWORK, STORAGE_GAS), Stored(prices))

    def snapshot(self) -> Snapshot:
        """It costs nothing to take. While one is alive, the chain remembers how to undo."""
        return Snapshot(self, self.state.mark(), self.version)

    def revert(self, snapshot: Snapshot) -> None:
        """Go back to `snapshot`, which can be used again. Those taken after it cannot."""
        self.state.revert(snapshot._mark)
        self.version = snapshot.version


def _has_framework(origin: Origin | None) -> bool:
    return origin is not None and any(key == PROLOGUE and item for key, item in origin.items)


def _u64(what: str, value: object) -> int:
    try:
        return int(INTEGERS[64].coerce(value))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
