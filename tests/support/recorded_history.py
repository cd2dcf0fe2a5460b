"""A recording's state at each of its versions. It shares no code with the emulator."""

import bisect
import hashlib
import json
import re
from pathlib import Path

SCHEDULES = Path(__file__).resolve().parents[2] / "gas_schedules" / "prices"
PRIMITIVES = {
    0: "bool",
    1: "u8",
    2: "u64",
    3: "u128",
    4: "address",
    5: "signer",
    8: "u16",
    9: "u32",
    10: "u256",
    **{12 + n: f"i{8 << n}" for n in range(6)},
}


def canonical(text):
    return re.sub(r"0x0*([0-9a-f]+)", r"0x\1", text.replace(" ", ""))


class Reader:
    def __init__(self, data):
        self.data, self.at = data, 0

    def take(self, count):
        self.at += count
        return self.data[self.at - count : self.at]

    def length(self):
        byte = self.take(1)[0]
        return byte if byte < 128 else byte & 127 | self.length() << 7

    def blob(self):
        return self.take(self.length())

    def struct_tag(self):
        name = f"0x{self.take(32).hex()}::{self.blob().decode()}::{self.blob().decode()}"
        arguments = [self.type_tag() for _ in range(self.length())]
        return f"{name}<{','.join(arguments)}>" if arguments else name

    def type_tag(self):
        kind = self.length()
        return (
            f"vector<{self.type_tag()}>"
            if kind == 6
            else self.struct_tag()
            if kind == 7
            else PRIMITIVES[kind]
        )

    def state_key(self):
        if self.length() == 1:
            return "0x" + self.take(32).hex(), self.blob().hex()
        address, path = "0x" + self.take(32).hex(), Reader(self.blob())
        if path.length():
            return address, path.struct_tag()
        path.take(32)
        return address, "module:" + path.blob().decode()


def u64(number):
    return int(number).to_bytes(8, "little")


def length(count):
    return bytes([count]) if count < 128 else bytes([count & 127 | 128]) + length(count >> 7)


def state_value(data, deposit):
    if deposit is None:
        return b"\0" + length(len(data)) + data
    slot, by_byte, created = deposit
    metadata = b"\1" + u64(slot) + u64(by_byte) if by_byte else b"\0" + u64(slot)
    return b"\1" + length(len(data)) + data + metadata + u64(created)


def members(group):
    reader = Reader(group)
    return [(reader.struct_tag(), reader.blob()) for _ in range(reader.length())]


def node_schedule(schedule):
    """A header's schedule, named or whole, as a node writes `GasScheduleV2`."""
    if isinstance(schedule, str):
        schedule = json.loads((SCHEDULES / f"{schedule}.json").read_text())
    entries = [{"key": key, "val": str(price)} for key, price in schedule["prices"].items()]
    return {"entries": entries, "feature_version": str(schedule["feature_version"])}


class History:
    """Every value that each resource, module and table item has had, by version.

    `code` is a folder with the .mv files that the header lists. Without it, they are not served.
    """

    def __init__(self, header, steps, code=None):
        self.header = header
        self.raw, self.bcs, self.json, self.transactions, self.encoded = {}, {}, {}, [], {}
        self.latest, self.time = self.header["version"], self.header["time"]
        if code:
            modules = list(map(Path.read_bytes, Path(code).rglob("*.mv")))
            for listing in () if modules else Path(code).glob("*.json"):
                listed = json.loads(listing.read_bytes())
                modules += [bytes.fromhex(module["bytecode"][2:]) for module in listed]
            by_digest = {"0x" + hashlib.sha3_256(data).hexdigest(): data for data in modules}
            for module in header.get("code", []):
                self.store(module | {"value": "0x" + by_digest[module["sha3"]].hex()})
        for item in self.header["state"]:
            self.store(item)
            for resource in item.get("json", []):
                self.note(self.json, item["address"], resource["type"], resource)
        schedule = node_schedule(self.header["gas_schedule"])
        entries = [
            length(len(entry["key"])) + entry["key"].encode() + u64(entry["val"])
            for entry in schedule["entries"]
        ]
        self.configure(
            "0x1::gas_schedule::GasScheduleV2",
            schedule,
            u64(schedule["feature_version"]) + length(len(entries)) + b"".join(entries),
        )
        for step in steps:
            if step["kind"] == "submit" and "writes" in step:
                self.latest, self.time = self.latest + 1, step["time"]
                self.apply(step)

    def configure(self, name, data, value):
        self.store({"address": "0x1", "resource": name, "value": "0x" + value.hex()})
        self.note(self.json, "0x1", name, {"type": name, "data": data})

    def apply(self, step):
        self.configure(
            "0x1::timestamp::CurrentTimeMicroseconds",
            {"microseconds": str(self.time)},
            u64(self.time),
        )
        for write in step["writes"]:
            self.store(write)
        if "node" in step:
            self.transactions.append(step["node"])
            self.encoded[step["node"]["version"]] = bytes.fromhex(step.get("node_bcs", "0x")[2:])
            for change in step["node"]["changes"]:
                if change["type"] == "write_resource":
                    self.note(self.json, change["address"], change["data"]["type"], change["data"])
                elif change["type"] == "delete_resource":
                    self.note(self.json, change["address"], change["resource"], None)

    def store(self, item):
        value = item["value"] and bytes.fromhex(item["value"][2:])
        owner = item.get("address") or item["handle"]
        name = item.get("resource") or item.get("group")
        name = name or ("module:" + item["module"] if "module" in item else item["key"][2:])
        self.note(self.raw, owner, name, value and state_value(value, item.get("deposit")))
        for member, data in members(value or b"\0") if "group" in item else [(name, value)]:
            self.note(self.bcs, owner, member, data)

    def note(self, index, owner, name, value):
        index.setdefault((canonical(owner), canonical(name)), []).append((self.latest, value))

    def find(self, index, owner, name, version):
        values = index.get((canonical(owner), canonical(name)), [])
        at = bisect.bisect_right(values, version, key=lambda entry: entry[0])
        return values[at - 1][1] if at else None
