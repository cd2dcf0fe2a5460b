"""Serve a recording on loopback as an Aptos fullnode's read-only history.

Stands in for testnet: every answer is what the real VM produced. Routes, under /v1:
    /                                       ledger info
    /transactions?start=&limit=             /transactions/by_version/V    /transactions/by_hash/H
    /accounts/A/transactions?start=&limit=  /accounts/A/resource/T        POST /tables/H/raw_item
    /accounts/A/module/M                    /accounts/A/modules?start=&limit=
    POST /experimental/state_values/raw     the only route that gives an item's storage deposit
State routes take ledger_version and, like a node, answer in BCS under `Accept: application/x-bcs`.
Modules, and transactions in BCS, need a recording of format 2.
Unlike a node, it leaves the ABI out of a module's JSON, and lists at most 100 modules a page.
"""

import itertools
import json
import time
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qsl, unquote, urlsplit

from recorded_history import Reader, canonical, length

BCS = "application/x-bcs"


class Refusal(Exception):
    """(status, error_code, message), or (status, body) as a gateway might answer."""


class Node(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    history = None
    oldest = 0
    """Earlier versions get a 410."""
    raw_state = True
    throttle = 0
    """Every Nth request gets a 429, with a `Retry-After`."""
    quota = None
    """(N, seconds): past N requests in a window, each gets a 429 with no `Retry-After`."""
    clock = time.monotonic
    requests = itertools.count(1)
    windows = None
    """A dictionary in which to count each window's requests."""

    def do_GET(self):
        url, self.cursor = urlsplit(self.path), None
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        try:
            self.ration()
            parts = [unquote(part) for part in url.path.strip("/").split("/")]
            self.reply(200, self.route(parts, dict(parse_qsl(url.query)), body))
        except Refusal as refusal:
            match refusal.args:
                case status, code, message:
                    error = {"message": message, "error_code": code, "vm_error_code": None}
                    self.reply(status, error)
                case status, error:
                    self.reply(status, error)

    def ration(self):
        if self.throttle and next(self.requests) % self.throttle == 0:
            raise Refusal(429, "rate_limited", "Too many requests")
        if self.quota:
            most, seconds = self.quota
            if next(self.windows.setdefault(self.clock() // seconds, itertools.count(1))) > most:
                raise Refusal(429, "rate_limited", "Quota exceeded")

    do_POST = do_GET

    def route(self, parts, query, body):
        history, binary = self.history, BCS in self.headers.get("Accept", "")
        limit = min(int(query.get("limit", 25)), 100)
        match parts:
            case ["v1"]:
                return {**self.ledger(), "node_role": "full_node", "git_hash": None}
            case ["v1", "transactions"]:
                start = int(query.get("start", max(self.oldest, history.latest - limit + 1)))
                if start > history.latest:
                    problem = "is higher than the current ledger version"
                    raise Refusal(400, "invalid_input", f"Given start value ({start}) {problem}")
                self.version(start)
                later = [found for found in history.transactions if int(found["version"]) >= start]
                return self.page(later[:limit], binary)
            case ["v1", "transactions", "by_version" | "by_hash" as by, wanted]:
                if by == "by_version" and int(wanted) <= history.latest:
                    self.version(wanted)
                found = next(
                    (found for found in history.transactions if found[by[3:]] == wanted), None
                )
                self.present(found, "transaction_not_found")
                return b"\0" + self.page([found], True)[1:] if binary else found
            case ["v1", "accounts", address, "transactions"]:
                sent = [
                    found
                    for found in history.transactions
                    if canonical(found["sender"]) == canonical(address)
                    and found.get("replay_protection_nonce") is None
                ]
                if "start" not in query:
                    return self.page(sent[-limit:], binary)
                sent = [f for f in sent if int(f["sequence_number"]) >= int(query["start"])]
                return self.page(sent[:limit], binary)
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
            case ["v1", "accounts", address, "module", name]:
                version = self.version(query.get("ledger_version", history.latest))
                code = history.find(history.bcs, address, "module:" + name, version)
                self.present(code, "module_not_found")
                return code if binary else {"bytecode": "0x" + code.hex()}
            case ["v1", "accounts", address, "modules"]:
                return self.modules(canonical(address), query, binary)
        raise Refusal(404, "web_framework_error", "not found")

    def page(self, transactions, binary):
        if not binary:
            return transactions
        encoded = [self.history.encoded[found["version"]] for found in transactions]
        if not all(encoded):
            raise Refusal(
                400, "bcs_not_supported", "This recording holds transactions in JSON only"
            )
        return length(len(encoded)) + b"".join(encoded)

    def modules(self, address, query, binary):
        """A page holds at most 100, and the cursor of the next is in a header."""
        history = self.history
        version = self.version(query.get("ledger_version", history.latest))
        start = "module:" + bytes.fromhex(query.get("start", "")).decode()
        limit = min(int(query.get("limit", 100)), 100)
        found = [
            (name.removeprefix("module:"), code)
            for owner, name in sorted(history.bcs)
            if owner == address and name.startswith("module:") and name >= start
            if (code := history.find(history.bcs, owner, name, version))
        ]
        if len(found) > limit:
            self.cursor = found[limit][0].encode().hex()
        if not binary:
            return [{"bytecode": "0x" + code.hex()} for _, code in found[:limit]]
        keys = [(f"{address}::{name}".encode(), code) for name, code in found[:limit]]
        rows = [length(len(key)) + key + length(len(code)) + code for key, code in keys]
        return length(len(rows)) + b"".join(sorted(rows))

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
        if status == 429 and not self.quota:
            self.send_header("Retry-After", "0")
        if self.cursor:
            self.send_header("x-aptos-cursor", self.cursor)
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
