"""What names stand for on one chain: accounts, types, functions and scripts."""

import hashlib
import itertools
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

from move_emu.chain import arguments as fitting
from move_emu.chain.accounts import Account
from move_emu.chain.assets import named_object
from move_emu.errors import InputError, suggest
from move_emu.move.address import Address
from move_emu.move.errors import Refusal
from move_emu.move.grammar import parse_tag
from move_emu.move.tags import TypeTag
from move_emu.move.types import ADDRESS, BYTES, Type
from move_emu.vm.program import FunctionSignature, Program

SCRIPTS = "script"
"""Stands where a module's name does, in the name of a script. Move lets no module have it."""

Who = Account | Address | str
"""An account, an address, or a string that holds an address or the name of an account."""
Name = TypeTag | str
"""A type or a function. A string may name a package for its address: `econia::market::Order`."""


@attrs.define
class _AccountIndex:
    """Names by address. It takes in only new accounts, so that asking in a loop stays cheap."""

    accounts: dict[str, Account]
    _names: dict[Address, str] = attrs.Factory(dict)
    _count: int = 0

    def names(self) -> dict[Address, str]:
        newest_first = reversed(self.accounts.items())
        new = list(itertools.islice(newest_first, max(len(self.accounts) - self._count, 0)))
        self._names.update((account.address, name) for name, account in reversed(new))
        self._count = len(self.accounts)
        return self._names


class Naming:
    """The part of `Chain` that runs nothing."""

    program: Program

    def __init__(self) -> None:
        self.accounts: dict[str, Account] = {}
        """Those that have been asked for by name."""
        self.scripts: Mapping[tuple[Address | None, str], bytes] = {}
        """The code of each, by the address and the name that it is called by."""
        self._tags: dict[str, TypeTag] = {}
        self._index = _AccountIndex(self.accounts)

    def _name_addresses(self, addresses: dict[str, Address]) -> None:
        """Replace the named addresses. A snapshot keeps the old ones, so they are never edited."""
        for name, address in addresses.items():
            if name in self.accounts and self.program.addresses.get(name) != address:
                self.accounts[name] = attrs.evolve(self.accounts[name], address=address)
        self.program.addresses = addresses
        self._tags.clear()
        self._index = _AccountIndex(self.accounts)

    def _account_names(self) -> dict[Address, str]:
        if self._index.accounts is not self.accounts:
            self._index = _AccountIndex(self.accounts)
        return self._index.names()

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
        if name in self.accounts:
            self._index = _AccountIndex(self.accounts)
        if name:
            self.accounts[name] = account
        return account

    def address(self, who: Who) -> Address:
        if isinstance(who, str) and who.isidentifier() and len(who) < 64:
            who = self.account(who)
        address: Address = ADDRESS.coerce(who)
        return address

    def object_address(self, creator: Who, seed: bytes | str) -> Address:
        """Where `object::create_named_object` puts an object."""
        data = seed.encode() if isinstance(seed, str) else BYTES.coerce(seed)
        return named_object(self.address(creator), data)

    def _known(self, text: str) -> object:
        """Unlike a sender, an argument makes no account of a name, which may be a slip."""
        if text in self.accounts or text in self.program.addresses:
            return self.account(text)
        if text.isidentifier() and len(text) < 64:
            raise InputError(
                f"{text!r} is not an address, or the name of an account that has been used. "
                f'To make one, call chain.account("{text}").'
            )
        return text

    def tag(self, name: Name) -> TypeTag:
        if isinstance(name, TypeTag):
            return name
        if (text := str(name)) not in self._tags:
            self._tags[text] = parse_tag(text, self.program.addresses)
        return self._tags[text]

    def type(self, name: Name) -> Type:
        try:
            return self.program.type(self.tag(name))
        except Refusal as refusal:
            raise self._unknown(refusal) from None

    def _unknown(self, refusal: Refusal) -> InputError:
        return InputError(refusal.detail)

    def script(self, code: str | os.PathLike[str] | bytes, *types: Name) -> TypeTag:
        """A name by which to call a compiled script, given its `.mv` file or its bytes."""
        from move_emu.project import code as code_files  # Slow to import.

        data = code_files.script_in(code if isinstance(code, bytes) else Path(code))
        address = Address(hashlib.sha3_256(data).digest())  # It keeps namesakes apart.
        self.program.script_info(data)  # Ports refuse it.
        stem = "" if isinstance(code, bytes) else Path(code).stem
        name = stem if stem.isidentifier() and stem.isascii() else "main"
        if not isinstance(code, bytes):
            self.program.add_sources(Path(code))
        self.scripts = {**self.scripts, (address, name): data}
        return TypeTag(name, tuple(map(self.tag, types)), address, SCRIPTS)

    def _script(self, tag: TypeTag) -> bytes | None:
        if tag.module != SCRIPTS:
            return None
        if (tag.address, tag.name) not in self.scripts:
            hint = suggest(tag.name, [name for _, name in self.scripts])
            raise InputError(f"no package that was published has a script {tag.name}.{hint}")
        return self.scripts[tag.address, tag.name]

    def signature(self, function: Name) -> FunctionSignature:
        """A function's parameters and results, under the type arguments in its name."""
        tag = self.tag(function)
        if not tag.address:
            raise InputError(f"{tag} is not a function: write package::module::function.")
        try:
            if code := self._script(tag):
                return self.program.script_signature(code, tag.arguments)
            return self.program.signature(tag)
        except Refusal as refusal:
            raise self._unknown(refusal) from None

    def encode_arguments(self, function: Name, arguments: Sequence[object]) -> tuple[bytes, ...]:
        """BCS, from Python values or a node's JSON. An account's name stands for its address."""
        parameters, name = self.signature(function).parameters, self.tag(function).name
        return fitting.encode(name, parameters, arguments, self._known)
