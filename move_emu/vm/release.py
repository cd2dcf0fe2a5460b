"""A `Release`: the rules that a chain runs by, at one moment.

Three things decide them: the gas schedule's feature version, the feature flags, and the timed
features. Code asks a release by a rule's name, and never compares a version itself.
"""

import functools

import attrs

from move_emu.gas.schedule import Schedule
from move_emu.vm import features, timed_features, verifier_limits
from move_emu.vm.features import Feature
from move_emu.vm.state import State
from move_emu.vm.timed_features import TimedFeature
from move_emu.vm.verifier_limits import VerifierLimits

CHECKED_VERSIONS = frozenset((5, 8, *range(44, 56)))
"""The gas feature versions whose rules are modelled. 5, 8, 44, 49 and 52 have recordings."""

PRICES_WITHOUT_SCHEDULE = {
    54: (
        "aptos_framework.init.get_caller_address_and_module_id.base",
        "aptos_framework.transaction_context.is_multisig_payload_txn.base",
        "aptos_framework.transaction_context.is_orderless_txn.base",
        "misc.abs_val.closure_per_ty_tag_unit",
        "misc.abs_val.closure_v2",
        "move_stdlib.string.index_of.per_byte",
        "move_stdlib.string.is_char_boundary.per_byte",
    )
}
"""What a version added, where only testnet ran it and so no schedule of ours shows that."""

CONFIGURATION = features.FEATURES, timed_features.CHAIN_ID, timed_features.CONFIGURATION
"""The items that a release is read from."""

_NATIVES_SINCE = {
    ("init", "get_caller_address_and_module_id"): 53,
    ("transaction_context", "is_multisig_payload_txn_internal"): 53,
    ("transaction_context", "is_orderless_txn_internal"): 53,
}
"""The version that brought each native which June's VM lacks."""

_BUILT_IN_PRICES = {
    "misc.value_traversal.base": (55, 11_010),
    "misc.value_traversal.per_abs_val_unit": (55, 420),
    "misc.abs_val.closure_per_ty_tag_unit": (54, 1),
    "misc.abs_val.closure_per_captured_layout_byte": (55, 1),
    "instr.pack_closure.per_abs_val_unit": (55, 140),
    "misc.abs_val.closure_v2": (54, 40),
    "txn.high_limit_txn_excess_price_multiplier": (55, 1),
    "txn.min_module_bytecode_version": (55, 0),
}
"""The version from which the VM reads each of these in the schedule, and what it used before."""


@attrs.frozen(cache_hash=True)
class Release:
    """`Feature.X in release` and `TimedFeature.Y in release` ask whether one is on."""

    version: int
    """The gas feature version."""
    flags: frozenset[int] = frozenset()
    timed: frozenset[TimedFeature] = frozenset()
    unsigned_size: bool = False
    """Never charge for signatures, as in the files of format 1, whatever the date."""
    for_unit_tests: bool = False
    """Code is verified as `aptos move test` does it, with almost no limits."""

    def __contains__(self, feature: Feature | TimedFeature) -> bool:
        return feature in (self.flags if isinstance(feature, Feature) else self.timed)

    def in_state(self, state: State) -> "Release":
        """The release in force in `state`, on a VM that knows this one's timed features."""
        if not self.deposits:  # Nothing that we model of 2023 depends on the state.
            return self
        return _in_force(self, *[state.slot(key).encode() for key in CONFIGURATION])

    @functools.cached_property
    def key(self) -> str:
        """Names it, the same in every process."""
        timed = sorted(each.name for each in self.timed)
        return repr((self.version, sorted(self.flags), timed, self.for_unit_tests))

    # What changed between the VMs of 2023 and today's. No network has the versions in between.

    @property
    def storage_fees(self) -> bool:
        """Storage costs a fee in octas as well as gas."""
        return self.version >= 7

    @property
    def charges_each_table_access(self) -> bool:
        """A table charges for reading an item every time, even once it is loaded."""
        return self.version < 7

    @functools.cached_property
    def deposits(self) -> bool:
        """Storage is priced by IO gas and refundable deposits, not by the `StorageGas` resource."""
        return self.version >= 14

    @property
    def type_gas(self) -> bool:
        """Creating types and loading modules cost gas."""
        return self.version >= 15

    @functools.cached_property
    def lazy_accounts(self) -> bool:
        """An account is created by its first transaction, which a sponsor may pay for."""
        return self.version >= 15

    @functools.cached_property
    def fee_statement(self) -> bool:
        """Every transaction ends with a `FeeStatement` event."""
        return self.version >= 15

    @property
    def enum_options(self) -> bool:
        """For ports: `Option` is an enum, which changes its abstract size."""
        return self.version >= 15

    @property
    def legacy_statuses(self) -> bool:
        """Failures are worded as in 2023, and an unknown type discards the transaction."""
        return self.version < 15

    # Walking a value: a charge by its abstract size, since August 2026.

    @functools.cached_property
    def charges_load_walks(self) -> bool:
        """For a value that is loaded from storage, or made from bytes."""
        return TimedFeature.METER_VALUE_NODES_ON_DESERIALIZE in self

    @functools.cached_property
    def charges_bcs_walks(self) -> bool:
        """For a value that `0x1::bcs` serializes or measures."""
        return TimedFeature.METER_BCS_BY_VALUE_SIZE in self

    @property
    def lacks_walks_of_its_time(self) -> bool:
        """Its schedule came after August's charges, and its state has not begun them."""
        return self.version >= 53 and not self.charges_load_walks

    # Function values.

    @property
    def sizes_type_arguments(self) -> bool:
        """A function value's abstract size grows with its type arguments."""
        return self.version >= 54 or TimedFeature.METER_CLOSURE_TYPE_ARGUMENTS in self

    @property
    def sizes_captured_layouts(self) -> bool:
        """That of one that can be stored also grows with the layouts of what it captures."""
        return self.version >= 55 or TimedFeature.METER_CLOSURE_CAPTURED_LAYOUTS in self

    @property
    def charges_captured_values(self) -> bool:
        """Making a function value costs gas by the size of what it captures."""
        return self.version >= 55 or TimedFeature.METER_PACK_CLOSURE_CAPTURED_VALUES in self

    # Natives.

    @property
    def charges_whole_strings(self) -> bool:
        """The natives of `string` pay for each byte of a string, however little of it they use."""
        return self.version >= 54

    @property
    def aborts_on_non_resources(self) -> bool:
        """`object::exists_at` aborts on a type that is no struct."""
        return self.version >= 54

    @property
    def restricts_functions(self) -> bool:
        """Reflection cannot reach a function whose callers are checked when they are published."""
        return self.version >= 53

    @property
    def counts_table_memory(self) -> bool:
        """An item of a table counts toward the memory quota."""
        return TimedFeature.FIX_MEMORY_USAGE_TRACKING in self

    @property
    def recounts_table_memory(self) -> bool:
        """It counts again each time that it is used, as it did for some months of 2025."""
        is_fixed = TimedFeature.FIX_TABLE_NATIVES_MEMORY_DOUBLE_COUNTING in self
        return self.counts_table_memory and not is_fixed

    # Prices.

    def price(self, schedule: Schedule, parameter: str) -> int:
        """The schedule's, unless the VM still has this price built in."""
        since, built_in = _BUILT_IN_PRICES.get(parameter, (0, 0))
        return schedule[parameter] if self.version >= since else built_in

    # Transactions and code.

    @functools.cached_property
    def charges_signatures(self) -> bool:
        """Signatures count in a transaction's size."""
        return (
            not self.unsigned_size and TimedFeature.USE_FULL_TRANSACTION_SIZE_FOR_GAS_CHECK in self
        )

    @functools.cached_property
    def hides_aggregators(self) -> bool:
        """A validator runs code on placeholders for aggregators' values, which limits their use."""
        return Feature.AGGREGATOR_V2_DELAYED_FIELDS in self

    @property
    def checks_captured_depth(self) -> bool:
        """Packing a function value fails if what it captures nests too deeply."""
        return TimedFeature.CLOSURE_DEPTH_CHECK in self

    @property
    def newest_format(self) -> int:
        """The highest binary format that the chain reads."""
        return max((n for n, flag in features.FORMATS.items() if flag in self), default=5)

    @property
    def prices_bn254_one(self) -> bool:
        """The scalar 1 of BN254 has its own price, and not that of BLS12-381's."""
        return self.version >= 50

    @functools.cached_property
    def verifier_limits(self) -> VerifierLimits:
        if self.for_unit_tests:
            return VerifierLimits()
        return verifier_limits.on_chain(self.flags, self.timed)

    def oldest_format(self, schedule: Schedule) -> int:
        """The lowest binary format that may be published. Code that is there keeps running."""
        least = 6 if TimedFeature.REJECT_V5_MODULE_PUBLISHING in self else 0
        return max(least, self.price(schedule, "txn.min_module_bytecode_version"))

    @property
    def has_newer_framework(self) -> bool:
        """A live chain under it has a framework that costs less than the one which ports follow."""
        return self.version >= 53

    def has_native(self, module: str, name: str) -> bool:
        """Whether its VM has this native of the framework, which some release has."""
        return self.version >= _NATIVES_SINCE.get((module, name), 0)


@functools.lru_cache(64)
def _in_force(
    known: Release, flags: bytes | None, chain_id: bytes | None, configuration: bytes | None
) -> Release:
    timed = timed_features.begun(chain_id, configuration, known.timed)
    return attrs.evolve(known, flags=features.numbers(flags), timed=timed)
