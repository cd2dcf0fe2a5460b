"""Serve a recording on loopback as an Aptos fullnode's read-only history.

Stands in for testnet: every answer is what the real VM produced. Routes, under /v1:
    /                                       ledger info
    /transactions?start=&limit=             /transactions/by_version/V    /transactions/by_hash/H
    /accounts/A/transactions?start=&limit=  /accounts/A/resource/T        POST /tables/H/raw_item
    POST /experimental/state_values/raw     the only route that gives an item's storage deposit
State routes take ledger_version and, like a node, answer in BCS under `Accept: application/x-bcs`.
Unlike a node, it has no module bytecode (404), and gives transactions in JSON only.
"""

import bisect
import itertools
import json
import re
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

BCS = "application/x-bcs"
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
        return address, path.struct_tag() if path.length() else "module"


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
    """Every value that each resource and table item has had, by version."""

    def __init__(self, header, steps):
        self.header = header
        self.raw, self.bcs, self.json, self.transactions = {}, {}, {}, []
        self.latest, self.time = self.header["version"], self.header["time"]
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
            for change in step["node"]["changes"]:
                if change["type"] == "write_resource":
                    self.note(self.json, change["address"], change["data"]["type"], change["data"])
                elif change["type"] == "delete_resource":
                    self.note(self.json, change["address"], change["resource"], None)

    def store(self, item):
        value = item["value"] and bytes.fromhex(item["value"][2:])
        owner = item.get("address") or item["handle"]
        name = item.get("resource") or item.get("group") or item["key"][2:]
        self.note(self.raw, owner, name, value and state_value(value, item.get("deposit")))
        for member, data in members(value or b"\0") if "group" in item else [(name, value)]:
            self.note(self.bcs, owner, member, data)

    def note(self, index, owner, name, value):
        index.setdefault((canonical(owner), canonical(name)), []).append((self.latest, value))

    def find(self, index, owner, name, version):
        values = index.get((canonical(owner), canonical(name)), [])
        at = bisect.bisect_right(values, version, key=lambda entry: entry[0])
        return values[at - 1][1] if at else None


class Refusal(Exception):
    """(status, error_code, message)"""


class Node(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    requests = itertools.count(1)

    def do_GET(self):
        url = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        try:
            if self.throttle and next(self.requests) % self.throttle == 0:
                raise Refusal(429, "rate_limited", "Too many requests")
            self.reply(
                200,
                self.route(
                    [unquote(part) for part in url.path.strip("/").split("/")],
                    dict(parse_qsl(url.query)),
                    body,
                ),
            )
        except Refusal as refusal:
            status, code, message = refusal.args
            self.reply(status, {"message": message, "error_code": code, "vm_error_code": None})

    do_POST = do_GET

    def route(self, parts, query, body):
        history, binary = self.history, BCS in self.headers.get("Accept", "")
        limit = min(int(query.get("limit", 25)), 100)
        match parts:
            case ["v1"]:
                return {**self.ledger(), "node_role": "full_node", "git_hash": None}
            case ["v1", "transactions"]:
                start = self.version(
                    query.get("start", max(self.oldest, history.latest - limit + 1))
                )
                return [found for found in history.transactions if int(found["version"]) >= start][
                    :limit
                ]
            case ["v1", "transactions", "by_version" | "by_hash" as by, wanted]:
                if by == "by_version" and int(wanted) <= history.latest:
                    self.version(wanted)
                found = next(
                    (found for found in history.transactions if found[by[3:]] == wanted), None
                )
                return self.present(found, "transaction_not_found")
            case ["v1", "accounts", address, "transactions"]:
                sent = [
                    found
                    for found in history.transactions
                    if canonical(found["sender"]) == canonical(address)
                ]
                if "start" not in query:
                    return sent[-limit:]
                return [
                    found for found in sent if int(found["sequence_number"]) >= int(query["start"])
                ][:limit]
            case ["v1", "accounts", address, "resource", name]:
                version = self.version(query.get("ledger_version", history.latest))
                return self.present(
                    history.find(history.bcs if binary else history.json, address, name, version),
                    "resource_not_found",
                )
            case ["v1", "tables", handle, "raw_item"]:
                if not binary:
                    raise Refusal(403, "api_disabled", "JSON output is disabled on this endpoint")
                version = self.version(query.get("ledger_version", history.latest))
                key = json.loads(body)["key"].removeprefix("0x")
                return self.present(
                    history.find(history.bcs, handle, key, version), "table_item_not_found"
                )
            case ["v1", "experimental", "state_values", "raw"]:
                if not (binary and self.raw_state):
                    raise Refusal(403, "api_disabled", "Get raw state value is not allowed")
                version = self.version(query.get("ledger_version", history.latest))
                owner, name = Reader(
                    bytes.fromhex(json.loads(body)["key"].removeprefix("0x"))
                ).state_key()
                return self.present(
                    history.find(history.raw, owner, name, version), "state_value_not_found"
                )
            case ["v1", "accounts", _, "module", _]:
                raise Refusal(404, "module_not_found", "Module not found")
        raise Refusal(404, "web_framework_error", "not found")

    def version(self, text):
        if int(text) > self.history.latest:
            raise Refusal(
                404, "version_not_found", f"Ledger version not found by Ledger version({text})"
            )
        if int(text) < self.oldest:
            raise Refusal(410, "version_pruned", f"Ledger version({text}) has been pruned")
        return int(text)

    def present(self, found, code):
        if found is None:
            raise Refusal(404, code, code.replace("_", " ").capitalize())
        return found

    def ledger(self):
        history = self.history
        return {
            "chain_id": history.header["chain_id"],
            "epoch": "1",
            "ledger_version": str(history.latest),
            "oldest_ledger_version": str(self.oldest),
            "ledger_timestamp": str(history.time),
            "oldest_block_height": "0",
            "block_height": str(history.latest),
        }

    def reply(self, status, value):
        body = value if isinstance(value, bytes) else json.dumps(value).encode()
        self.send_response(status)
        self.send_header("Content-Type", BCS if isinstance(value, bytes) else "application/json")
        self.send_header("Content-Length", str(len(body)))
        if status == 429:
            self.send_header("Retry-After", "0")
        for name, fact in self.ledger().items():
            name = {
                "ledger_timestamp": "ledger_timestampusec",
                "oldest_ledger_version": "ledger_oldest_version",
            }.get(name, name)
            self.send_header("x-aptos-" + name.replace("_", "-"), str(fact))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
