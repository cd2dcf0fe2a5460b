"""The options of the commands that serve."""

from typing import Annotated

import typer

PortOption = Annotated[
    int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 picks a free one.")
]
HostOption = Annotated[
    str, typer.Option(metavar="ADDRESS", help="Listen here. The API has no authentication.")
]
