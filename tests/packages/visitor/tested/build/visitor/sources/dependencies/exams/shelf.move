/// Only the interface of the deployed module.
module exams::shelf {
    public fun put(_who: &signer, _pages: u64) { abort 0 }

    public fun count(_owner: address): u64 { abort 0 }

    #[test_only]
    public fun shelved(): u64 { 0 }
}
