import functools

import pytest
from compiled import PACKAGES, npm_code

from move_emu import Chain


@functools.cache
def _deployed(name):
    chain = Chain(code=npm_code())
    return chain, chain.publish(PACKAGES / name)


@pytest.fixture
def traps():
    """A chain and its package. The fuzzer leaves them as they were."""
    return _deployed("traps")


@pytest.fixture
def snares():
    return _deployed("snares")
