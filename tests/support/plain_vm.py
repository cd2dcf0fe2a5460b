"""Interprets assembly as the real VM interprets bytecode: an instruction and a charge at a time.

It shares no code with the engine, so each checks the other. It has no natives and no limits.
"""

import copy
import operator
import re

import attrs

UNIT = 40
_OPERATORS = {
    **{"Add": operator.add, "Sub": operator.sub, "Mul": operator.mul, "Xor": operator.xor},
    **{"BitOr": operator.or_, "BitAnd": operator.and_, "Or": operator.or_, "And": operator.and_},
    **{"Lt": operator.lt, "Gt": operator.gt, "Le": operator.le, "Ge": operator.ge},
    **{"Shl": operator.lshift, "Shr": operator.rshift},
    "Div": lambda a, b: abs(a) // abs(b) * (-1 if a * b < 0 else 1),
    "Mod": lambda a, b: abs(a) % abs(b) * (-1 if a < 0 else 1),
}
_PRICED_AS = {"Shl": "BitShl", "Shr": "BitShr", "Xor": "BitXor"}
_PRICED_AS |= {"PackVariant": "Pack", "UnpackVariant": "Unpack"}


class StopError(Exception):
    """With an abort's code or a status."""


@attrs.define
class Value:
    """`data` is a number, a list of values, or for a reference a list and an index in it."""

    kind: str
    data: object
    note: object = None
    """A vector's element type, a function value's target, or whether a struct is an enum."""

    @property
    def target(self):
        return self.data[0][self.data[1]] if self.kind == "&" else self

    @property
    def heap(self):
        if not isinstance(self.data, list):
            return 0
        each = _packed(self.note) if self.kind == "vector" else UNIT
        return sum(each + item.heap for item in self.data)

    def encode(self):
        if isinstance(self.data, list):
            items = b"".join(item.encode() for item in self.data)
            return bytes([len(self.data)]) + items if self.kind == "vector" else items
        return self.data.to_bytes(_packed(self.kind), "little", signed=self.kind[0] == "i")


def _packed(token):
    if not isinstance(token, str):
        return UNIT
    return {"bool": 1, "address": 32}.get(token) or int(token[1:]) // 8


def _integer(kind, number):
    bits = 8 * _packed(kind)
    if not 0 <= number + (kind[0] == "i") * 2 ** (bits - 1) < 2**bits:
        raise StopError("ARITHMETIC_ERROR")
    return Value(kind, number)


def _fill(token, types):
    if not isinstance(token, tuple):
        return token
    if token[:1] == ("parameter",):
        return types[token[1]]
    return tuple(_fill(part, types) for part in token)


def _nodes(token):
    if isinstance(token, str):
        return 1
    inner = {"struct": token[-1], "function": token[1:2] + token[2:3]}.get(token[0], token[1:])
    return 1 + sum(map(_nodes, sum(inner, ()) if token[0] == "function" else inner))


def _require(condition, status):
    if not condition:
        raise StopError(status)


class PlainVm:
    """Runs the functions of one module. All resources are at one address."""

    def __init__(self, unit, prices):
        self.unit, self.prices = unit, prices
        self.gas = self.memory = self.peak = 0
        self.stack, self.resources, self.sites, self.touched = [], {}, set(), set()
        self.place = None
        """The function and the offset of the last instruction."""

    def charge(self, **counts):
        name = re.sub("(?<!^)(?=[A-Z])", "_", _PRICED_AS.get(self.name, self.name)).lower()
        name = f"instr.{name}{'_generic' * self.is_generic}"
        self.gas += self.prices.get(name) or self.prices[f"{name}.base"]
        for per, count in counts.items():
            key = f"{name}.{per}".replace("pack_closure.", "pack.closure.")
            self.gas += count * self.prices[key]

    def charge_types(self, *types):
        self.gas += self.prices["instr.subst_ty_per_node"] * sum(map(_nodes, types))

    def use(self, memory):
        self.memory += memory
        self.peak = max(self.peak, self.memory)

    def take(self, count):
        return [self.stack.pop() for _ in range(count)][::-1]

    def push_copy(self, value):
        self.use(value.heap)
        self.charge(per_abs_val_unit=UNIT + value.heap)
        self.stack.append(value if value.kind == "&" else copy.deepcopy(value))

    def run(self, name, types, arguments):
        """Leaves the results on the stack."""
        function, offset = self.unit.functions[name], 0
        names = list(function.locals)
        held = arguments + [None] * (len(names) - len(arguments))
        self.charge_types(*_fill(tuple(function.locals.values()), types))
        while True:
            self.place, (op, *operands) = (name, offset), function.code[offset]
            operands, offset = _fill(tuple(operands), types), offset + 1
            self.name, self.is_generic = op, len(operands) > 2 and bool(operands[2])
            if op == "Ret":
                self.charge()
                self.use(-sum(value.heap for value in held if value))
                return
            if op.startswith("Br"):
                self.charge()
                if op == "Branch" or self.stack.pop().data == (op == "BrTrue"):
                    offset = function.labels[operands[0]]
            elif op.endswith("Loc"):
                self.on_local(op, held, names.index(operands[0]))
            elif op.startswith(("Call", "PackClosure")):
                self.on_function(op, operands, (name, types, function.code[offset - 1]))
            elif op.startswith("Vec"):
                self.on_vector(op, *operands)
            elif len(operands) > 2:
                self.on_struct(op, *operands)
            else:
                self.on_stack(op, *operands)

    def on_local(self, op, held, index):
        if op == "CopyLoc":
            self.push_copy(held[index])
            return
        self.charge()
        if op == "StLoc":
            held[index] = self.stack.pop()
        elif op == "MoveLoc":
            self.stack.append(held[index])
            held[index] = None
        else:
            self.stack.append(Value("&", (held, index)))

    def on_function(self, op, operands, site):
        if op == "CallClosure":
            closure, self.name = self.stack.pop(), "Call"
            (name, types, mask), captured = closure.note, closure.data
        else:
            name, types, mask, captured = *operands[1:3], sum(operands[3:]), []
            if op == "PackClosure" or site not in self.sites:
                self.sites.add(site)
                self.charge_types(*types)
        function = self.unit.functions[name]
        if op == "PackClosure":
            self.use(UNIT * mask.bit_count())
            self.charge(per_arg=mask.bit_count())
            self.stack.append(Value("function", self.take(mask.bit_count()), (name, types, mask)))
            return
        count = len(function.parameters)
        each = {"per_ty_arg": len(types)} if self.is_generic else {}
        self.charge(per_arg=count, per_local=len(function.locals), **each)
        given = self.take(count - len(captured))
        self.run(name, types, [(captured if mask >> n & 1 else given).pop(0) for n in range(count)])

    def on_vector(self, op, element, count=0):
        self.charge_types(element)
        push, size, bad = self.stack.append, _packed(element), "VECTOR_OPERATION_ERROR"
        self.charge(
            **{"VecPack": {"per_elem": count}, "VecUnpack": {"per_expected_elem": count}}.get(
                op, {}
            )
        )
        if op == "VecPack":
            self.use(count * size)
            push(Value("vector", self.take(count), element))
            return
        others = self.take(2 if op == "VecSwap" else op.endswith(("Borrow", "PushBack")))
        items, indexes = self.stack.pop().target.data, [other.data for other in others]
        if op == "VecUnpack":
            _require(len(items) == count, bad)
            self.use(-count * size)
            self.stack += items
        elif op == "VecLen":
            push(Value("u64", len(items)))
        elif op == "VecPushBack":
            self.use(size)
            items += others
        elif op == "VecPopBack":
            _require(items, bad)
            self.use(-size)
            push(items.pop())
        else:
            _require(max(indexes) < len(items), bad)
            first, second = indexes[0], indexes[-1]
            items[first], items[second] = items[second], items[first]
            self.stack += [Value("&", (items, first))] * (op != "VecSwap")

    def on_struct(self, op, home, name, types, *path):
        struct, push, mismatch = (
            self.unit.structs[name],
            self.stack.append,
            "STRUCT_VARIANT_MISMATCH",
        )
        chosen = path[0].split("|") if struct.is_enum and path else list(struct.variants)
        tags = [Value("u8", list(struct.variants).index(each)) for each in chosen] * struct.is_enum
        fields = {field: _fill(t, types) for field, t in struct.variants[chosen[0]].items()}
        if types:
            named = fields if "ack" in op else path[-1:] if op.endswith("Field") else ()
            self.charge_types(("struct", *home, name, types), *map(fields.get, named))
        if op.startswith("Pack"):
            self.use(UNIT * len(fields))
            self.charge(per_field=len(fields))
            push(Value("struct", tags + self.take(len(fields))))
        elif op.startswith("Unpack"):
            items = self.stack.pop().data
            self.use(-UNIT * len(items))
            self.charge(per_field=len(items))
            _require(items[: len(tags)] == tags, mismatch)
            self.stack += items[len(tags) :]
        elif path:
            self.charge()
            items = self.stack.pop().target.data
            if op == "TestVariant":
                push(Value("bool", items[0] in tags))
            else:
                _require(not tags or items[0] in tags, mismatch)
                push(Value("&", (items, list(fields).index(path[-1]) + struct.is_enum)))
        else:
            self.charge()
            self.on_resource(op, (name, types))

    def on_resource(self, op, key):
        cell, operands = self.resources.setdefault(key, []), self.take(1 + (op == "MoveTo"))
        if key not in self.touched:
            self.touched.add(key)
            self.use(sum(value.heap for value in cell))
            self.gas += sum(11_010 + 420 * (UNIT + value.heap) for value in cell)
        if op == "Exists":
            self.stack.append(Value("bool", bool(cell)))
        elif op == "MoveTo":
            _require(not cell, "RESOURCE_ALREADY_EXISTS")
            cell.append(operands[1])
        else:
            _require(cell, "MISSING_DATA")
            self.stack.append(cell.pop() if op == "MoveFrom" else Value("&", (cell, 0)))

    def on_stack(self, op, *operands):
        pop, push = self.stack.pop, self.stack.append
        if op == "LdConst":
            token, data = operands
            self.charge_types(token)
            self.charge(per_byte=len(data))
            items = [Value("u8", byte) for byte in data[1:]]
            push(Value(token, 0) if token == "address" else Value("vector", items, "u8"))
            self.use(self.stack[-1].heap)
        elif op == "ReadRef":
            self.push_copy(pop().target)
        elif op in ("Eq", "Neq"):
            left, right = self.take(2)
            self.use(-left.heap - right.heap)
            self.charge(per_abs_val_unit=2 * UNIT + left.target.heap + right.target.heap)
            push(Value("bool", (left.target == right.target) == (op == "Eq")))
        else:
            self.charge()
            self.at_fixed_price(op, *operands)

    def at_fixed_price(self, op, number=None):
        pop, push = self.stack.pop, self.stack.append
        if op.startswith("Ld"):
            push(Value("bool", op == "LdTrue") if number is None else Value(op[2:].lower(), number))
        elif op.startswith("Cast"):
            push(_integer(op[4:].lower(), pop().data))
        elif op == "Pop":
            self.use(-pop().heap)
        elif op == "WriteRef":
            value, reference = self.take(2)
            self.use(-reference.target.heap)
            reference.data[0][reference.data[1]] = value
        elif op == "Abort":
            raise StopError(pop().data)
        elif op == "Not":
            push(Value("bool", not pop().data))
        elif op == "Negate":
            push(_integer(self.stack[-1].kind, -pop().data))
        elif op in _OPERATORS:
            push(_binary(op, *self.take(2)))


def _binary(op, left, right):
    bits = 8 * _packed(left.kind)
    _require(right.data or op not in ("Div", "Mod"), "ARITHMETIC_ERROR")
    _require(right.data < bits or op not in ("Shl", "Shr"), "ARITHMETIC_ERROR")
    if op == "Mod":  # It overflows where the division would.
        _binary("Div", left, right)
    result = _OPERATORS[op](left.data, right.data)
    if isinstance(result, bool):
        return Value("bool", result)
    return _integer(left.kind, result % 2**bits if op == "Shl" else result)
