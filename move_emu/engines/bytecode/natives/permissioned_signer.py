"""`0x1::permissioned_signer`. Only the schedule of release 1.26 has prices for it."""

from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.vm.features import Feature

ENOT_PERMISSIONED_SIGNER, EPERMISSION_SIGNER_DISABLED = 3, 9


def _gated(base: str, function: Linked) -> Native:
    """While the feature is off, it aborts before it charges."""

    def link(call: NativeCall) -> Linked:
        session, price = call.session, call.price(base)

        def run(*arguments: Any) -> Any:
            if Feature.PERMISSIONED_SIGNER not in session.release:
                raise call.abort(EPERMISSION_SIGNER_DISABLED)
            if price:
                call.charge(price)
            return function(call, *arguments)

        return run

    return Native(link)


def _permission_address(call: NativeCall, signer: Any) -> Any:
    if not signer[0]:
        raise call.abort(ENOT_PERMISSIONED_SIGNER)
    _, _, permissions = signer
    return permissions


NATIVES = {
    "is_permissioned_signer_impl": _gated(
        "aptos_framework.permissioned_signer.is_permissioned_signer.base", lambda _, s: s[0] == 1
    ),
    "permission_address": _gated(
        "aptos_framework.permissioned_signer.permission_address.base", _permission_address
    ),
    "signer_from_permissioned_handle_impl": _gated(
        "aptos_framework.permissioned_signer.signer_from_permissioned_handle.base",
        lambda _, master, storage: [1, master, storage],
    ),
}
