"""Whether we know the rules and the prices of a node's chain."""

from typing import NamedTuple

from move_emu.chain.unknowns import Unknowns, unknowns
from move_emu.gas.schedule import Schedule
from move_emu.remote.client import queries
from move_emu.remote.client.endpoints import Endpoint
from move_emu.remote.client.node import Ledger, Node
from move_emu.remote.forks.mirroring import read_schedule
from move_emu.vm import features
from move_emu.vm.program import FRAMEWORK


class Survey(NamedTuple):
    ledger: Ledger
    schedule: Schedule
    flags: frozenset[int]
    unknowns: Unknowns


def survey(endpoint: Endpoint) -> Survey:
    """As of its latest version. Nothing comes from the cache."""
    node = Node(endpoint)
    ledger = node.ledger()
    schedule = read_schedule(lambda query: node.read(query, ledger.version))
    stored = node.read(queries.resource(FRAMEWORK, features.TAG), ledger.version)
    flags = features.numbers(stored)
    return Survey(ledger, schedule, flags, unknowns(schedule, flags))
