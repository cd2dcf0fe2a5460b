"""Makes the parser of a module's `grammar.lark`."""

import contextlib
import importlib.util
from pathlib import Path
from typing import Any

import lark


def parser(module_file: str, **options: Any) -> lark.Lark:
    """Its tables take longer to build than a short command to run, so lark keeps them."""
    cache = Path(importlib.util.cache_from_source(module_file)).with_suffix(".lalr")
    with contextlib.suppress(OSError):
        cache.parent.mkdir(exist_ok=True)
    grammar = Path(module_file).with_name("grammar.lark").read_text("utf-8")
    return lark.Lark(grammar, parser="lalr", cache=str(cache), **options)
