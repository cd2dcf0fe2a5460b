"""`0x1::randomness`. The module's own code hashes this counter with the seed in the state."""

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall

EAPI_USE_IS_BIASIBLE = 1


def _is_unbiasable(call: NativeCall) -> bool:
    """Whether the entry function is private and `#[randomness]`, so no caller can undo its draw."""
    return bool(call.session.notes.get("unbiasable"))


def _next_counter(call: NativeCall) -> Linked:
    def next_counter() -> bytearray:
        if not _is_unbiasable(call):
            raise call.abort(EAPI_USE_IS_BIASIBLE)
        count = call.session.notes.get("randomness", 0)
        call.session.notes["randomness"] = count + 1
        return bytearray(count.to_bytes(8, "little"))

    return next_counter


NATIVES = {
    "fetch_and_increment_txn_counter": Native(
        _next_counter, "aptos_framework.randomness.fetch_and_inc_counter"
    ),
    "is_unbiasable": Native(lambda call: lambda: _is_unbiasable(call)),
}
