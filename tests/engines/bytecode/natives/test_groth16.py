"""A contract that checks proofs, through the framework's own code."""

import groth16
import pytest
from compiled import PACKAGES, npm_code

from move_emu import Chain


@pytest.mark.parametrize("curve", groth16.CURVES)
def test_a_contract_accepts_a_true_proof_and_no_other(curve):
    chain = Chain(code=[npm_code()])
    chain.publish(PACKAGES / "groth16")
    verify = groth16.function(curve)
    assert chain.view(verify, *groth16.arguments(curve, seed=1)) is True
    assert chain.view(verify, *groth16.arguments(curve, seed=1, is_true=False)) is False
