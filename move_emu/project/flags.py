"""The options of `aptos move compile` that decide what a build holds."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from move_emu.move.address import Address

ARTIFACTS = ("none", "sparse", "all")
"""What a package's metadata includes: nothing, the sources, or their maps as well."""


@attrs.frozen
class Flags:
    named_addresses: Mapping[str, Address] = attrs.Factory(dict)
    dev: bool = False
    tests: bool = False
    """Whether the build is for unit tests, which no chain would take."""
    artifacts: str = "sparse"
    others: tuple[str, ...] = ()
    versions: tuple[str, ...] = ()
    """Of the language and the bytecode. A build names them even if its author did not."""

    def arguments(self) -> list[str]:
        """But for the versions."""
        pairs = sorted(f"{name}={address.short}" for name, address in self.named_addresses.items())
        words = ["--named-addresses", ",".join(pairs)] if pairs else []
        if self.dev and not self.tests:
            words.append("--dev")
        if self.artifacts != "sparse" and not self.tests:
            words += ["--included-artifacts", self.artifacts]
        return [*words, *self.others]

    def advice(self, package: Path) -> str:
        """The command that a user would type, in quotes."""
        verb = ["test"] if self.tests else ["compile", "--save-metadata"]
        folder = [] if package.resolve() == Path.cwd() else ["--package-dir", str(package)]
        return f"`{shlex.join(['aptos', 'move', *verb, *folder, *self.arguments()])}`"


def address_in_build(text: object) -> Address:
    """BuildInfo.yaml leaves out the `0x`."""
    return Address.parse("0x" + str(text).strip().lower().removeprefix("0x"))


def recorded(build_flags: Mapping[str, Any]) -> Flags:
    """From the table of that name in BuildInfo.yaml, whose values are all text."""
    config, others, versions = build_flags.get("compiler_config", {}), [], []
    if "optimize-extra=on" in config.get("experiments", ()):
        others += ["--optimize", "extra"]
    if "optimize=off" in config.get("experiments", ()):
        others += ["--optimize", "none"]
    if config.get("skip_attribute_checks") == "true":
        others.append("--skip-attribute-checks")
    if build_flags.get("override_std") in ("Mainnet", "Testnet", "Devnet"):
        others += ["--override-std", build_flags["override_std"].lower()]
    for kind in ("language", "bytecode"):
        if (version := str(config.get(f"{kind}_version"))).replace(".", "").isdigit():
            versions += [f"--{kind}-version", version]
    named = build_flags.get("additional_named_addresses", {})
    return Flags(
        {name: address_in_build(text) for name, text in named.items()},
        dev=build_flags.get("dev_mode") == "true",
        tests=build_flags.get("test_mode") == "true",
        others=tuple(others),
        versions=tuple(versions),
    )
