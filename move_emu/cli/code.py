"""`move-emu code`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from move_emu.cli import options
from move_emu.display import columns, reports
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.move.address import Address

code = typer.Typer(help="Work with compiled modules.", no_args_is_help=True)


@code.command()
def pull(
    node: Annotated[str, typer.Option(metavar="URL", help="A URL, testnet or mainnet.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where to put the .mv files, for --code.")
    ] = None,
    addresses: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ADDRESS]...", help="Addresses, or a known name such as econia."),
    ] = None,
    at: Annotated[
        int | None, typer.Option(metavar="VERSION", min=0, help="By default, the latest.")
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Get a network's framework, which is used from then on, and perhaps other packages."""
    if addresses and not out:
        raise InputError("give --out FOLDER, for the packages' files.")
    from move_emu.chain import pulled as default_framework
    from move_emu.remote.client import endpoints  # The HTTP client is slow to import.
    from move_emu.remote.forks import cached_state, pulling

    state = cached_state.CachedState(endpoints.find(node), at)
    names = endpoints.chain_options(state.identity.chain_id, {})["addresses"]
    wanted = [Address.parse(names.get(text, text)) for text in addresses or ()]
    if out:
        files.make_folder(out)
    pulled = pulling.pull(state.read, wanted)
    if out:
        pulling.save(pulled, out)
    modules = (module for found in pulled.values() for module in found)
    default_framework.save(modules, state.identity.chain_id, state.version)
    if as_json:
        listed = {at.short: [module.id[1] for module in found] for at, found in pulled.items()}
        facts = {"version": state.version, "requests": state.requests, "modules": listed}
        print(json.dumps({"format": 1, **facts}))
        return
    rows = [
        (f"{len(found):,}", f"{sum(len(module.data) for module in found):,}", address.short)
        for address, found in pulled.items()
    ]
    print(columns.align(("Modules", "Bytes", "Address"), rows, {0, 1}))
    if out:
        print(reports.printable(f"Wrote {out}, as of version {state.version}."))
    print(f"New chains that run bytecode now have the framework of version {state.version}.")
    print(f"Requests to the node: {state.requests:,}.")


@code.command()
def verify(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH...", help="A .mv file, or a build or other folder of them."),
    ],
    network: options.NetworkOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Run the chain's bytecode verifier on each module or script. Exit with 1 if any is refused."""
    from move_emu.chain import networks, verifying  # Slow to import.

    found = verifying.verify(paths, networks.find(network or networks.DEFAULT))
    refused = {path: problem for path, problem in found.items() if problem}
    if as_json:
        print(json.dumps({path: problem and problem.status for path, problem in found.items()}))
    else:
        for path, (status, detail) in refused.items():
            print(reports.printable(f"{path}: {status}: {detail}"))
        print(f"{len(found) - len(refused):,} accepted, {len(refused):,} refused.")
    if refused:
        raise typer.Exit(1)


@code.command()
def show(
    function: Annotated[str, typer.Argument(help="Such as 0x1::math64::pow.")],
    paths: options.CodeOption = None,
    packages: options.PackageOption = None,
    state: options.StateOption = None,
    fork: options.ForkOption = None,
    at: options.AtOption = None,
) -> None:
    """Print the Python that a compiled function is translated to."""
    from move_emu.cli.chains import open_chain  # Slow to import.

    chosen = options.chain_options(None, packages=packages, engine="bytecode", code=paths)
    chain = open_chain(chosen, state, fork, at)
    print(chain.program.listing(chain.tag(function)))
