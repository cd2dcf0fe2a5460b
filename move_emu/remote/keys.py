"""Finds the private keys of a scenario's accounts. No message here may quote what it read."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

import attrs
import yaml

from move_emu.chain.accounts import Account
from move_emu.errors import InputError, suggest
from move_emu.formats import files
from move_emu.move.address import Address

VARIABLE = "MOVE_EMU_KEY_"
CONFIG = Path(".aptos", "config.yaml")

_KEY = re.compile(r"(?:ed25519-priv-)?(?:0x)?([0-9a-f]{64})", re.I)
_NAME = re.compile(r"[\w.-]{1,40}")
"""Too short to be a key that was typed in the wrong place."""


def _account(name: str, text: object, place: str) -> Account:
    found = _KEY.fullmatch(str(text).strip())
    if not found:
        raise InputError(f"{place} is not an Ed25519 private key: expected 64 hex digits.")
    return Account.from_key(bytes.fromhex(found[1]), name)


def _profiles(path: Path) -> dict[str, object]:
    try:
        # This loader leaves every value as text. Others would read a key as a number.
        data = yaml.load(files.read_text(path), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(f"{path}{f':{mark.line + 1}' if mark else ''}: not valid YAML.") from None
    profiles = data.get("profiles") if isinstance(data, dict) else None
    if not isinstance(profiles, dict):
        raise InputError(f"{path}: not a configuration of the Aptos CLI: it has no profiles.")
    return profiles


def _from_profile(name: str, profile: str, path: Path) -> Account:
    profiles = _profiles(path)
    if profile not in profiles:
        known = [other for other in profiles if _NAME.fullmatch(other)]
        raise InputError(f"{path} has no profile {profile}.{suggest(profile, known)}")
    fields, place = profiles[profile], f"{path}: in the profile {profile},"
    if not isinstance(fields, dict) or "private_key" not in fields:
        raise InputError(f"{place} there is no private_key.")
    if str(fields.get("network")).lower() == "mainnet":
        raise InputError(f"{place} the network is mainnet, whose keys are never used.")
    account = _account(name, fields["private_key"], f"{place} private_key")
    try:  # After a key is rotated, it no longer gives the address.
        return attrs.evolve(
            account, address=Address.parse(fields.get("account", str(account.address)))
        )
    except InputError:
        raise InputError(f"{place} account is not an address.") from None


def load(profiles: Mapping[str, str], config: Path | None = None) -> dict[str, Account]:
    """By name: the accounts whose key is in the environment, and those given a CLI profile."""
    accounts = {}
    for variable, text in os.environ.items():
        if variable.startswith(VARIABLE):
            name = variable.removeprefix(VARIABLE).lower()
            accounts[name] = _account(name, text, variable)
    path = config or (CONFIG if CONFIG.exists() else Path.home() / CONFIG)
    for name, profile in profiles.items():
        if not (_NAME.fullmatch(name) and _NAME.fullmatch(profile)):
            raise InputError("--profile takes ACCOUNT=PROFILE: two names, and never a key.")
        accounts[name] = _from_profile(name, profile, path)
    return accounts
