/// What a block and a simulation do differently with aggregators.
module corners::counters {
    use std::bcs;
    use std::cmp;
    use std::string;
    use aptos_std::string_utils;
    use aptos_std::table;
    use aptos_framework::aggregator_v2::{Self, AggregatorSnapshot, DerivedStringSnapshot};
    use aptos_framework::event;

    struct Row<T> has drop, store { number: u64, all: vector<T> }
    struct Kept<T: store> has key { value: T }
    #[event]
    struct Seen<T> has drop, store { value: T }

    fun row(number: u64, count: u64): Row<AggregatorSnapshot<u64>> {
        let all = vector[];
        for (i in 0..count) all.push_back(aggregator_v2::create_snapshot(i));
        Row { number, all }
    }

    public entry fun store(who: &signer, count: u64) { move_to(who, Kept { value: row(0, count) }) }

    public entry fun store_in_table(who: &signer, count: u64) {
        let value = table::new();
        value.add(1u8, row(0, count));
        move_to(who, Kept { value })
    }

    public entry fun emit(count: u64) { event::emit(Seen { value: row(0, count) }) }
    public entry fun encode(count: u64) { bcs::to_bytes(&row(0, count)); }
    public entry fun measure(count: u64) { bcs::serialized_size(&row(0, count)); }
    public entry fun print(count: u64) { string_utils::to_string(&row(0, count)); }
    public entry fun format(count: u64) { string_utils::format1(&b"{}", row(0, count)); }
    public entry fun equal(number: u64, count: u64) { if (&row(0, 1) == &row(number, count)) return }
    public entry fun order(number: u64, count: u64) { cmp::compare(&row(0, 1), &row(number, count)); }

    public entry fun constant_size() {
        aptos_std::big_ordered_map::new<u8, AggregatorSnapshot<u64>>().destroy_empty()
    }

    public fun hold(_: Row<AggregatorSnapshot<u64>>) {}
    fun hold_privately(_: Row<AggregatorSnapshot<u64>>) {}

    public entry fun capture(count: u64) { let r = row(0, count); let f = || hold(r); f() }
    public entry fun capture_privately(count: u64) { let r = row(0, count); let f = || hold_privately(r); f() }

    public entry fun print_captured(count: u64) {
        let r = row(0, count);
        let f: || has drop = || hold_privately(r);
        string_utils::to_string(&f);
    }

    public entry fun derive() {
        let value: DerivedStringSnapshot = aggregator_v2::create_derived_string(string::utf8(b"ab"));
        event::emit(Seen { value })
    }

    #[view]
    public fun encoded(count: u64): vector<u8> { bcs::to_bytes(&row(0, count)) }
}
