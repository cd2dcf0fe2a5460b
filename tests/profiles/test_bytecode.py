"""Profiles of bytecode, against those that the real VM's profiler gave."""

import collections
import functools
import itertools

import pytest
from compiled import PACKAGES, mainnet_code, npm_code

from move_emu.display.reports import readable
from move_emu.profiles import profile
from move_emu.recordings.reading import Recording

STEPS = 50
NAMES = "envelopes", "framework", "language", "limits", "natives", "publishing", "storage", "swaps"
RECORDINGS = [*(("bytecode-npm", name) for name in NAMES), ("bytecode", "econia-trading")]


def blurred(result):
    """The functions whose gas the real profiler gives to others.

    It opens no frame for what runs before the entry function, nor for a dispatched function.
    """
    roots = [node for node in result.call_tree().children if node.kind == "function"]
    names = {node.name for node in roots}
    if len(roots) > 1 and not result.success:
        names |= {f"{place.module}::{place.function}" for place in result.record.stack}

    def dispatches(node):
        called = [child for child in node.children if child.kind == "function"]
        found = [dispatches(child) for child in node.children]
        if node.kind == "native" and called:
            names.update(child.name for child in called)
        elif any(found):
            names.add(node.name)
        return any(found) or (node.kind == "native" and bool(called))

    dispatches(result.call_tree())
    return names


def joined(functions, names):
    """Calls, instruction gas and type gas by function, with the gas of `names` as one."""
    together = [figures for name, figures in functions.items() if name in names]
    apart = {name: figures for name, figures in functions.items() if name not in names}
    return apart, [sum(figures[n] for figures in together) for n in (1, 2)]


def compare(result, found, recorded):
    named = functools.cache(functools.partial(readable, result.program))
    types = collections.Counter()
    natives = collections.Counter()
    for node in result.call_tree().walk():
        types[named(node.name)] += node.type_gas
        if node.kind == "native":
            natives[node.name] += sum(child.gas for child in node.children if child.kind == "read")
    ours = {
        f.name: (f.calls, f.own - types[f.name], types[f.name])
        for f in found.functions
        if not f.native
    }
    theirs = {
        named(name): (f["calls"], f["gas"], f["type_gas"])
        for name, f in recorded["functions"].items()
    }
    names = {*map(named, blurred(result)), *itertools.islice(theirs, 1)}
    assert joined(ours, names) == joined(theirs, names)
    called = {f.name: [f.calls, f.own + natives[f.name]] for f in found.functions if f.native}
    assert called == recorded["natives"]
    loads = [(named(module), size, gas) for module, size, gas in recorded["dependencies"]]
    assert [(load.module, load.bytes, load.gas) for load in found.dependencies] == loads
    assert found.resource_reads == sum(load["gas"] for load in recorded["loads"])


def check_sums(result, found):
    assert sum(found.parts.values()) == found.tree.total == result.gas.total
    own, total = collections.Counter(), collections.Counter()
    for line in found.lines:
        assert line.total >= line.own + line.natives + line.reads
        own[line.function] += line.own
        total[line.function] += line.total
    functions = [function for function in found.functions if not function.native]
    assert own == collections.Counter({function.name: function.own for function in functions})
    assert total == collections.Counter({function.name: function.total for function in functions})
    assert sum(line.own + line.natives + line.reads for line in found.lines) == result.gas.code
    assert sum(item.read_gas for item in found.items) == found.parts["reads"]
    assert all(item.type != "unknown" for item in found.items)


@pytest.mark.parametrize(("suite", "name"), RECORDINGS)
def test_a_profile_is_the_real_one_and_its_lines_add_up(suite, name, recording):
    code = npm_code() if suite == "bytecode-npm" else mainnet_code()
    compared = 0
    with Recording(recording(name, suite)) as steps:
        chain = steps.chain(code=[code, PACKAGES])
        for step in itertools.islice(steps, STEPS):
            result = step.run(chain)
            found = profile(result)
            check_sums(result, found)
            if "profile" in step.data:
                compare(result, found, step.data["profile"])
                compared += 1
    assert compared > 30
