"""`0x1::event`: events on handles, which number them, and module events, which have none."""

from typing import Annotated, Generic, TypeVar

from move_emu.port import DROP, STORE, U64, Module, Phantom, Struct

from .encoding import to_bytes
from .guid import GUID
from .releases import V1_45

module = Module("framework", "event", friends=("account", "object"))

T = TypeVar("T", bound=Annotated[Phantom, DROP | STORE])


@module.struct(STORE)
class EventHandle(Struct, Generic[T]):
    counter: U64
    guid: GUID


@module.friend
def new_event_handle(message: type[T], guid: GUID) -> EventHandle[T]:
    return EventHandle[T](0, guid)


@module.public
def emit_event(handle: EventHandle[T], message: T) -> None:
    write_to_event_store(to_bytes(handle.guid), handle.counter, message)
    handle.counter += 1


@module.public
def guid(handle: EventHandle[T]) -> GUID:
    return handle.guid


@module.only(V1_45).public
def emit(message: T) -> None:
    write_module_event_to_store(message)


@module.native
def write_to_event_store(guid: bytes, count: U64, message: T) -> None:
    raise NotImplementedError


@module.native
def write_module_event_to_store(message: T) -> None:
    raise NotImplementedError
