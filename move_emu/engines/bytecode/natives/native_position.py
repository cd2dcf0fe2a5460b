"""`0x7::native_position`. No network is known to have turned its feature on."""

from typing import Any

from move_emu.engines.bytecode.natives.call import NativeCall, with_call
from move_emu.move.errors import UnsupportedError
from move_emu.vm.features import Feature

E_FEATURE_DISABLED = 1


def _write(call: NativeCall, *_: Any) -> None:
    if Feature.NATIVE_POSITION not in call.session.release:
        raise call.abort(E_FEATURE_DISABLED, "NATIVE_POSITION feature flag is not enabled")
    # The VM of June 2026 declares the store, but gives no session access to it.
    raise UnsupportedError(
        f"{call.routine.name} writes to a validator's own store of positions, which is not "
        f"modelled. Turn feature {Feature.NATIVE_POSITION.value} off, as it is on mainnet."
    )


NATIVES = {"native_set_position": with_call(_write), "native_delete_position": with_call(_write)}
