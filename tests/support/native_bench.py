"""Calls the bytecode engine's natives directly, with made-up structs in place of modules."""

from types import SimpleNamespace

import pytest

from move_emu.chain import networks, schedules
from move_emu.engines.bytecode import natives
from move_emu.engines.bytecode.binary.definitions import (
    StructDefinition,
    StructHandle,
    Variant,
)
from move_emu.engines.bytecode.binary.tokens import FRAMEWORK, framework_struct
from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.natives.call import NativeCall
from move_emu.engines.bytecode.runtime.errors import MoveAbort
from move_emu.engines.bytecode.runtime.meters import BlockMeter
from move_emu.engines.bytecode.runtime.session import BytecodeSession
from move_emu.gas.meter import Meter
from move_emu.vm.features import Feature
from move_emu.vm.release import Release
from move_emu.vm.state import State

SCHEDULE = schedules.find("v1.45.0")
JUNE = Release(SCHEDULE.feature_version, frozenset(Feature), networks.find("aptos-1.45").timed)
T = "parameter", 0
BYTES = "vector", "u8"
STRING = framework_struct("string", "String")


def option(token):
    return framework_struct("option", "Option", token)


def text(value):
    return [bytearray(value.encode())]


def aborted(function, *arguments, **named):
    """The code and the message that a call aborts with."""
    with pytest.raises(MoveAbort) as caught:
        function(*arguments, **named)
    return caught.value.code, caught.value.message


class Bench:
    def __init__(self, enum_option=True, schedule=SCHEDULE, release=JUNE):
        self.state = State()
        self.session = BytecodeSession(self.state, Meter(schedule), release)
        self.session.pricing = SimpleNamespace(read=None, table_read=None)
        self.session.release = release
        self.session.begin(metered=False)
        self.meter = BlockMeter(self.session)
        self.meter.begin()
        self.loader = Loader(self.state, schedule, release)
        self.loader.verified = lambda module: module  # Made-up modules have no code to verify.
        self.struct("string", "String", bytes=BYTES)
        if enum_option:
            self.define("option", "Option", {"None": {}, "Some": {"e": T}}, generics=1)
        else:
            self.define("option", "Option", {"": {"vec": ("vector", T)}}, generics=1)

    def module(self, name):
        empty = SimpleNamespace(structs={}, functions={}, metadata=SimpleNamespace(structs={}))
        return self.loader.modules.setdefault((FRAMEWORK, name), empty)

    def define(self, module, name, variants, generics=0):
        handle = StructHandle((FRAMEWORK, module), name, 7, ((0, False),) * generics)
        listed = tuple(Variant(each, tuple(fields.items())) for each, fields in variants.items())
        self.module(module).structs[name] = StructDefinition(handle, "" not in variants, listed)
        return framework_struct(module, name)

    def struct(self, module, name, /, **fields):
        return self.define(module, name, {"": fields})

    def link(self, path, types=(), result="bool"):
        module, name = path.split("::")
        native = natives.find((FRAMEWORK, module), name)
        routine = SimpleNamespace(
            name=f"0x1::{path}",
            module=SimpleNamespace(id=(FRAMEWORK, module)),
            parameters=[],
            results=[self.loader.type(result)],
            types=tuple(map(self.loader.type, types)),
        )
        call = NativeCall(self, routine)
        return native.link(call, *routine.types), call.price(native.base) if native.base else 0

    def __call__(self, path, *arguments, types=(), result="bool"):
        """Bytes among the arguments become vectors. `gas` is then what the call cost."""
        function, base = self.link(path, types, result)
        self.meter.resume()
        self.meter.charge(base)
        return function(*(bytearray(a) if type(a) is bytes else a for a in arguments))

    @property
    def gas(self):
        return self.meter.gas
