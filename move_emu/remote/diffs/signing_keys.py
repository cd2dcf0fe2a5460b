"""Finds the private keys of a scenario's accounts. No message here may quote what it read."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlsplit

import attrs
import yaml

from move_emu.chain.accounts import Account
from move_emu.errors import InputError, suggest
from move_emu.formats import files
from move_emu.move.address import Address
from move_emu.remote.client.endpoints import presets

VARIABLE = "MOVE_EMU_KEY_"
FOLDER = ".aptos"

_KEY = re.compile(r"(?:ed25519-priv-)?(?:0x)?([0-9a-f]{64})", re.I)
_NAME = re.compile(r"[\w.-]{1,40}")
"""Too short to be a key that was typed in the wrong place."""


def _account(name: str, text: object, place: str) -> Account:
    found = _KEY.fullmatch(str(text).strip())
    if not found:
        raise InputError(f"{place} is not an Ed25519 private key: expected 64 hex digits.")
    return Account.from_key(bytes.fromhex(found[1]), name)


def _read_yaml(path: Path) -> dict[str, object]:
    try:
        # This loader leaves every value as text. Others would read a key as a number.
        data = yaml.load(files.read_text(path), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(f"{path}{f':{mark.line + 1}' if mark else ''}: not valid YAML.") from None
    return data if isinstance(data, dict) else {}


def find_config() -> Path:
    """The Aptos CLI's: in the nearest `.aptos` from here upward, unless it is set to be global."""
    folder, here = Path.home() / FOLDER, Path.cwd()
    settings = folder / "global_config.yaml"
    kind = _read_yaml(settings).get("config_type") if settings.is_file() else None
    if str(kind).lower() != "global":
        above = (parent / FOLDER for parent in (here, *here.parents))
        folder = next(filter(os.path.isdir, above), folder)
    current, legacy = folder / "config.yaml", folder / "config.yml"
    return legacy if legacy.exists() and not current.exists() else current


def _profiles(path: Path) -> dict[str, object]:
    profiles = _read_yaml(path).get("profiles")
    if not isinstance(profiles, dict):
        raise InputError(f"{path}: not a configuration of the Aptos CLI: it has no profiles.")
    return profiles


def _is_of_mainnet(profile: Mapping[str, object]) -> bool:
    """A profile that was made from a URL names no network, or calls it `Custom`."""
    _, _, domain = urlsplit(presets()["mainnet"].url).netloc.partition(".")
    return str(profile.get("network")).lower() == "mainnet" or domain in str(
        profile.get("rest_url")
    )


def _from_profile(name: str, profile: str, path: Path) -> Account:
    profiles = _profiles(path)
    if profile not in profiles:
        known = [other for other in profiles if _NAME.fullmatch(other)]
        raise InputError(f"{path} has no profile {profile}.{suggest(profile, known)}")
    fields, place = profiles[profile], f"{path}: in the profile {profile},"
    if not isinstance(fields, dict) or "private_key" not in fields:
        raise InputError(f"{place} there is no private_key.")
    if _is_of_mainnet(fields):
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
    for name, profile in profiles.items():
        if not (_NAME.fullmatch(name) and _NAME.fullmatch(profile)):
            raise InputError("--profile takes ACCOUNT=PROFILE: two names, and never a key.")
        accounts[name] = _from_profile(name, profile, config or find_config())
    return accounts
