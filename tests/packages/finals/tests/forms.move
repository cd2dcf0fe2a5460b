// Those whose names start with `fails_` fail under `aptos move test`, and the rest pass.
#[test_only]
module finals::forms {
    use std::string;
    use aptos_std::table;
    use aptos_framework::transaction_context as context;
    use finals::codes::{Self as errors, ECAST as RENAMED,};
    use finals::work;

    const OWN: u64 = 5;
    const BOUNDS: u64 = 1;
    const ARITHMETIC: u64 = 4017;

    struct Held has key { items: table::Table<u64, u64> }

    # [ test ( who = @123, other = @vm , ) , ]
    public fun spaced(who: &mut signer, other: address,) {
        assert!(std::signer::address_of(who) == @0x7b && other == @0x0)
    }

    #[expected_failure(location = errors, abort_code = errors::ESUM)] // Before `test`.
    // A comment between attributes.
    #[lint::skip(needless_return)]
    #[test]
    fun module_renamed() { errors::sum() }

    #[test, expected_failure(abort_code = RENAMED)]
    fun constant_renamed() { errors::cast() }

    #[test, expected_failure(abort_code = 0xf1::codes::EWRAPPED)]
    fun numeric_path() { errors::wrapped() }

    #[test, expected_failure(abort_code = 15u64, location = 0xf1::codes)]
    fun numeric_location() { errors::wrapped() }

    #[test, expected_failure(abort_code = 15)]
    fun code_anywhere() { errors::wrapped() }

    #[test, expected_failure(abort_code = Self::OWN)]
    fun own_by_path() { abort OWN }

    #[test, expected_failure(abort_code = string::EINVALID_UTF8)]
    fun constant_of_the_framework() { string::utf8(x"ff"); }

    #[test, expected_failure(abort_code = MAX, location = Self)]
    fun largest_code() { abort 18446744073709551615 }
    const MAX: u64 = MAX_U64;

    #[test, expected_failure(abort_code = FIFTEEN)]
    fun fails_by_home_of_own_constant() { errors::wrapped() }
    const FIFTEEN: u64 = 15;

    #[test, expected_failure(vector_error, minor_status = BOUNDS, location = Self)]
    fun swap_out_of_bounds() { vector[1].swap(0, 1) }

    #[test, expected_failure(vector_error, minor_status = 2, location = Self)]
    fun pop_from_empty() { vector<u8>[].pop_back(); }

    #[test, expected_failure(vector_error, minor_status = 3, location = Self)]
    fun destroy_full() { vector[1].destroy_empty() }

    #[test, expected_failure(vector_error, location = Self)]
    fun fails_by_lack_of_minor_status() { vector<u8>[].pop_back(); }

    #[test, expected_failure(major_status = ARITHMETIC, location = Self)]
    fun major_status_by_constant() { 1 / work::spin(0); }

    #[test, expected_failure(major_status = 4016, minor_status = 5, location = Self)]
    fun abort_by_major_status() { abort OWN }

    #[test, expected_failure(arithmetic_error, location = work)]
    fun fails_by_place_of_error() { 1 / work::spin(0); }

    #[test, expected_failure(major_status = 4037, location = Self)]
    fun entered_again_under_a_lock() { work::locked(|n| n + 1); }

    fun down(depth: u64): u64 { down(depth + 1) + 1 }

    #[test, expected_failure(major_status = 4021, location = Self)]
    fun endless_recursion() { down(0); }

    #[test(who = @0xace), expected_failure(major_status = 4004, location = Self)]
    fun stored_twice(who: signer) {
        move_to(&who, Held { items: table::new() });
        move_to(&who, Held { items: table::new() });
    }

    #[test(who = @0xace), expected_failure(abort_code = 0x6507, location = table)]
    fun abort_in_a_native(who: signer) {
        move_to(&who, Held { items: table::new() });
        Held[@0xace].items.borrow(1);
    }

    #[test, expected_failure(abort_code = 0x30001, location = context)]
    fun no_transaction() { context::sender(); }

    #[test(who = @0xace)]
    fun what_stands_for_a_transaction(who: signer) {
        assert!(context::get_transaction_hash() == x"01" && context::get_script_hash() == x"01");
        let unique = std::hash::sha3_256(x"010100000000000000fb");
        assert!(std::bcs::to_bytes(&context::generate_auid_address()) == unique);
        let items = table::new();
        let zeros = std::bcs::to_bytes(&0u256);
        zeros.append(x"00000000");
        assert!(std::bcs::to_bytes(&items) == std::hash::sha3_256(zeros));
        assert!(aptos_std::type_info::chain_id() == 4);
        move_to(&who, Held { items });
    }

    #[test]
    fun storage_is_empty_but_for_flags() {
        assert!(std::features::is_enabled(1) && !std::features::is_enabled(100));
        assert!(!aptos_framework::object::is_object(@0xa));
    }

    #[test]
    fun made_signers_count_up() {
        let second = &std::unit_test::create_signers_for_testing(2)[1];
        assert!(std::bcs::to_bytes(&std::signer::address_of(second))[0] == 1);
    }

    #[test(who = @0xace)]
    fun past_every_limit_of_a_transaction(who: signer) {
        let items = table::new();
        for (i in 0..9000) items.add(i, i);
        move_to(&who, Held { items });
        work::spin(300_000);
        let bytes = b"0123456789";
        for (i in 0..21) { let half = copy bytes; bytes.append(half) };
    }

    #[test]
    fun prints() { aptos_std::debug::print(&7) }

    #[test]
    fun fails_by_type_parameter<T>() {}
}
