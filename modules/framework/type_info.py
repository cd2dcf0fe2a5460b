"""`0x1::type_info`: a type's name as a value."""

from typing import TypeVar

from move_emu.port import COPY, DROP, STORE, Address, Module, Struct, copy

module = Module("framework", "type_info")

T = TypeVar("T")


@module.struct(COPY | DROP | STORE, immutable=True)
class TypeInfo(Struct):
    account_address: Address
    module_name: bytes
    struct_name: bytes


@module.native
def type_of(kind: type[T]) -> TypeInfo:
    raise NotImplementedError


@module.native
def type_name(kind: type[T]) -> str:
    raise NotImplementedError


@module.public
def account_address(info: TypeInfo) -> Address:
    return info.account_address


@module.public
def module_name(info: TypeInfo) -> bytes:
    return copy(info.module_name)


@module.public
def struct_name(info: TypeInfo) -> bytes:
    return copy(info.struct_name)
