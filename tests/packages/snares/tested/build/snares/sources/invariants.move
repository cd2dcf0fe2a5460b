#[test_only]
module snares::invariants {
    fun invariant_not_robbed(): bool { !snares::tickets::is_robbed() }
}
