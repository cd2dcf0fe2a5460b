"""What the Hypothesis state machines share: seeded settings, and one chain for all examples."""

from hypothesis import HealthCheck, settings
from hypothesis.stateful import RuleBasedStateMachine, run_state_machine_as_test


class ChainMachine(RuleBasedStateMachine):
    """Each example starts from the chain as it was given, so each also tests a revert."""

    def __init__(self, chain):
        super().__init__()
        self.chain, self.start = chain, chain.snapshot()

    def teardown(self):
        self.chain.revert(self.start)


def explore(factory, examples, steps):
    run_state_machine_as_test(
        factory,
        settings=settings(
            max_examples=examples,
            stateful_step_count=steps,
            derandomize=True,
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
