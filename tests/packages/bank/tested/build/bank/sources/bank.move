/// Gives each member 100 points, which they can send to each other. It has a bug.
module bank::bank {
    use std::signer::address_of;

    /// The sender has too few points.
    const ETOO_FEW: u64 = 1;

    struct Points has key { held: u64 }
    struct Members has key { all: vector<address> }

    fun init_module(bank: &signer) { move_to(bank, Members { all: vector[] }) }

    public entry fun join(member: &signer) {
        move_to(member, Points { held: 100 });
        Members[@bank].all.push_back(address_of(member));
    }

    public entry fun send(from: &signer, to: address, amount: u64) {
        let (mine, theirs) = (Points[address_of(from)].held, Points[to].held);
        assert!(amount <= mine, ETOO_FEW);
        Points[address_of(from)].held = mine - amount;
        Points[to].held = theirs + amount;
    }

    #[view]
    public fun invariant_adds_up(): bool {
        let all = Members[@bank].all;
        all.fold(0, |sum, member| sum + Points[member].held) == 100 * all.length()
    }

    #[test(bank = @bank, ace = @0xace)]
    fun sends(bank: &signer, ace: &signer) {
        init_module(bank);
        join(bank);
        join(ace);
        send(ace, @bank, 30);
        assert!(Points[@bank].held == 130);
    }

    #[test(bank = @bank), expected_failure(abort_code = ETOO_FEW)]
    fun refuses_too_much(bank: &signer) {
        init_module(bank);
        join(bank);
        send(bank, @bank, 101);
    }
}
