import pytest

from move_emu import Chain
from move_emu.modules.econia.client import EXAMPLE_APT, EXAMPLE_USDC, Market


@pytest.fixture(params=["aptos-1.45", "aptos-1.4", "aptos-1.2"])
def venue(request):
    """A lot is 0.001 eAPT, a tick is 0.001 eUSDC for each eAPT, and the minimum is 500 lots."""
    return Market.open(
        Chain(request.param),
        EXAMPLE_APT,
        EXAMPLE_USDC,
        size_precision="0.001",
        price_precision="0.001",
        min_size="0.5",
    )


@pytest.fixture
def ace(venue):
    return venue.fund("ace", base="100", quote="1000")


@pytest.fixture
def bee(venue):
    return venue.fund("bee", base="100", quote="1000")
