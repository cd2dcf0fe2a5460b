module visitor::donor {
    public fun donate(who: &signer): u64 {
        exams::shelf::put(who, 5);
        exams::shelf::count(std::signer::address_of(who))
    }
}
