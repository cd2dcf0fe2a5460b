"""`0x1::confidential_range_proofs`, which has its own name for a native of Bulletproofs."""

from move_emu.engines.bytecode.natives.curves import ristretto255_bulletproofs

_NAME = "verify_batch_range_proof_internal"
NATIVES = {_NAME: ristretto255_bulletproofs.NATIVES[_NAME]}
