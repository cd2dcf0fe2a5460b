"""The Hypothesis state machine that chooses each example's moves."""

import random

import hypothesis
from hypothesis import HealthCheck, Phase, stateful
from hypothesis import strategies as st
from hypothesis.errors import FlakyFailure

from .campaign import Campaign
from .moves import MOVES
from .world import VARIANTS

_SHARES = {"trade": 7, "administer": 4, "look": 4, "use_a_queue": 2, "crowd": 2, "disturb": 4}
_DECK = [move for move in MOVES for _ in range(_SHARES.get(move, 1))]
_MOVES_IN_AN_EXAMPLE = 50
_EXAMPLES_IN_A_ROUND = 20


class Machine(stateful.RuleBasedStateMachine):
    """A call that differs is noted, and does not end the example: one run finds many.

    The way to it is then taken again with each other variant of the coins.
    """

    def __init__(self, campaign: Campaign, seed: int, transactions: int) -> None:
        super().__init__()
        self.campaign, self.seed, self.transactions = campaign, seed, transactions
        self.coins = random.Random(seed).choice(VARIANTS)
        self.example = None if self._is_done() else campaign.begin(self.coins, seed)

    def _is_done(self) -> bool:
        return self.campaign.counts["transactions"] >= self.transactions

    @stateful.rule(card=st.integers(0, len(_DECK) - 1), seed=st.integers(0, 2**32))
    def make_a_move(self, card: int, seed: int) -> None:
        if (example := self.example) and not self._is_done():
            # Hypothesis favours small numbers and repeats, so each move also depends on the last.
            example.seed = random.Random(f"{example.seed} {seed}").getrandbits(64)
            example.rng.seed(example.seed)
            MOVES[_DECK[(card + example.seed) % len(_DECK)]](example, self.campaign.heat)

    def teardown(self) -> None:
        if self.example and self.example.lessons:
            for coins in VARIANTS:
                if coins != self.coins:
                    again = self.campaign.begin(coins, self.seed)
                    for action in self.example.way_to_lessons():
                        action(again)


def explore(campaign: Campaign, transactions: int, seed: int) -> None:
    """Go on until the campaign has sent at least this many transactions."""
    seeds = random.Random(seed)
    settings = hypothesis.settings(
        max_examples=_EXAMPLES_IN_A_ROUND,
        stateful_step_count=_MOVES_IN_AN_EXAMPLE,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    while campaign.counts["transactions"] < transactions:

        @hypothesis.seed(seeds.getrandbits(64))
        def machine() -> Machine:
            return Machine(campaign, seeds.getrandbits(64), transactions)

        try:
            stateful.run_state_machine_as_test(machine, settings=settings)  # type: ignore[arg-type]
        except FlakyFailure as flaky:  # Each example has new seeds, so no error comes twice.
            raise flaky.exceptions[0] from None
