/// Types at the limit of a tag's nesting, and sizes that a comparison counts in its own way.
module corners::others {
    use std::cmp;
    use aptos_framework::event;
    use aptos_framework::object;

    struct Box<phantom T> has key {}
    #[resource_group_member(group = aptos_framework::object::ObjectGroup)]
    struct Member<phantom T> has key {}
    #[event]
    struct Seen<phantom T> has drop, store {}

    fun try<T>(who: &signer, how: u8) {
        if (how == 0) move_to(who, Box<T> {})
        else if (how == 1) move_to(who, Member<T> {})
        else if (how == 2) assert!(!exists<Member<T>>(@corners))
        else if (how == 3) event::emit(Seen<T> {})
        else if (how == 4) assert!(!exists<Box<T>>(@corners))
        else if (how == 5) { object::address_to_object<Box<T>>(object::create_named_object(who, b"o").address_from_constructor_ref()); }
        else {
            let events = aptos_framework::account::new_event_handle(who);
            event::emit_event(&mut events, Seen<T> {});
            event::destroy_handle(events)
        }
    }

    public entry fun nested_7(who: &signer, how: u8) { try<Box<Box<Box<Box<Box<Box<Box<u8>>>>>>>>(who, how) }
    public entry fun nested_8(who: &signer, how: u8) { try<Box<Box<Box<Box<Box<Box<Box<|&u8|>>>>>>>>(who, how) }
    public entry fun nested_9(who: &signer, how: u8) { try<Box<Box<Box<Box<Box<Box<Box<|&vector<u8>|>>>>>>>>(who, how) }

    public fun hold(_: vector<u32>, _: vector<u256>) {}

    public entry fun compare_captured() {
        let (narrow, wide) = (vector[1, 2, 3], vector[4, 5]);
        let f: || has copy + drop = || hold(narrow, wide);
        assert!(f == f && cmp::compare(&f, &f).is_eq())
    }
}

/// Spends gas in a native, and on loading modules.
module corners::across {
    public entry fun run() {
        std::hash::sha3_256(b"");
        corners::depths::nothing();
        std::bcs::constant_serialized_size<corners::others::Box<u8>>();
    }
}
