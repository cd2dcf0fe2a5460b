import mapped
import pytest


@pytest.fixture(scope="package")
def _shared():
    return mapped.with_pool("lab", "counter")


@pytest.fixture
def chain(_shared):
    with _shared.snapshot():
        yield _shared
