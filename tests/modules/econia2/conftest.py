import pytest
from venue2 import Venue2


@pytest.fixture(scope="session")
def opened():
    return Venue2()


@pytest.fixture
def venue(opened):
    with opened.chain.snapshot():
        yield opened
