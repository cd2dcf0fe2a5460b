import pytest
from compiled import npm_code

from move_emu import Chain


@pytest.fixture(scope="package")
def funded():
    chain = Chain(code=[npm_code()])
    for name in ("ace", "bee"):
        chain.fund(name, 10**12)
    return chain


@pytest.fixture
def chain(funded):
    with funded.snapshot():
        yield funded
