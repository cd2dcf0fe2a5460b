import pytest
from compiled import PACKAGES, npm_code

from move_emu import Chain


@pytest.fixture(scope="module")
def shared():
    chain = Chain(code=[npm_code()])
    chain.fund("ace", 10**10)
    return chain, chain.publish(PACKAGES / "lab")


@pytest.fixture
def chain(shared):
    with shared[0].snapshot():
        yield shared[0]


@pytest.fixture
def lab(shared, chain):
    return shared[1]
