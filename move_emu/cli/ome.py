"""`move-emu ome`: serve Tracer's order matching engine."""

from pathlib import Path
from typing import Annotated

import typer

from move_emu.cli.listening import HostOption, PortOption
from move_emu.support import serving


def ome(
    port: PortOption = 8989,
    executioner: Annotated[
        str | None, typer.Option(metavar="URL", help="Post each matched pair to URL/submit.")
    ] = None,
    state: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep books and unsent pairs in this file.")
    ] = None,
    host: HostOption = "127.0.0.1",
) -> None:
    """Serve Tracer's order matching engine over REST."""
    serving.require_extra()
    from move_emu.ome import Exchange
    from move_emu.ome.courier import submit_url
    from move_emu.ome.server import create_app

    if executioner is not None:
        submit_url(executioner)  # Refuse a bad URL before the state file is touched.
    with (
        serving.listen(host, port) as listener,
        Exchange(state, keep_pairs=executioner is not None) as exchange,
    ):
        app = create_app(exchange, executioner)
        serving.run(app, listener, lambda: typer.echo(f"Listening on {serving.url(listener)}"))
