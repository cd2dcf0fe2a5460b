/// Flawed: one root of a polynomial, a setting from an earlier call, and two signers open it.
module snares::riddle {
    use std::option::Option;

    struct Riddle has key { setting: u128, solved: bool }

    fun init_module(home: &signer) { move_to(home, Riddle { setting: 0, solved: false }) }

    public entry fun set(setting: u64) { Riddle[@snares].setting = (setting as u128) * 3 }

    public entry fun answer(_one: &signer, _other: &signer, x: u32, hint: Option<vector<i16>>) {
        let (riddle, x) = (&mut Riddle[@snares], x as u128);
        if (x * x + 5 * x == 1_524_161_850_324)
            if (riddle.setting == 2_999_999_991 && hint.is_some() && hint.borrow().contains(&-1)) riddle.solved = true
    }

    fun invariant_unsolved(): bool { !Riddle[@snares].solved }
}

/// Flawed: a ticket that was given away can still be refunded by its buyer. Only an event has its ID.
module snares::tickets {
    use std::signer;
    use aptos_std::table::{Self, Table};
    use aptos_framework::event;

    const ENOT_YOURS: u64 = 1;

    struct Ticket has drop, store { buyer: address, holder: address }
    struct Office has key { tickets: Table<u128, Ticket>, sold: u64, robbed: bool }
    #[event]
    struct Sold has drop, store { id: u128 }

    fun init_module(home: &signer) { move_to(home, Office { tickets: table::new(), sold: 0, robbed: false }) }

    public entry fun buy(who: &signer) {
        let (office, buyer) = (&mut Office[@snares], signer::address_of(who));
        let id = ((office.sold + 1) as u128) * 0x9e3779b97f4a7c15;
        office.sold += 1;
        office.tickets.add(id, Ticket { buyer, holder: buyer });
        event::emit(Sold { id })
    }

    public entry fun give(who: &signer, id: u128, to: address) {
        let ticket = Office[@snares].tickets.borrow_mut(id);
        assert!(ticket.holder == signer::address_of(who), ENOT_YOURS);
        ticket.holder = to
    }

    public entry fun refund(who: &signer, id: u128) {
        let office = &mut Office[@snares];
        let ticket = office.tickets.remove(id);
        assert!(ticket.buyer == signer::address_of(who), ENOT_YOURS);
        if (ticket.holder != ticket.buyer) office.robbed = true
    }

    #[test_only]
    public fun is_robbed(): bool { Office[@snares].robbed }
}

/// Flawed: it credits a deposit of any asset to the first that it was opened for.
module snares::safe {
    use aptos_framework::fungible_asset::Metadata;
    use aptos_framework::object::Object;
    use aptos_framework::primary_fungible_store;

    struct Safe<phantom Tag> has key { asset: Object<Metadata> }
    struct Books has key { asset: Object<Metadata>, owed: u64 }

    public entry fun open<Tag>(home: &signer, asset: Object<Metadata>) {
        assert!(std::signer::address_of(home) == @snares);
        move_to(home, Safe<Tag> { asset });
        move_to(home, Books { asset, owed: 0 })
    }

    public entry fun deposit<Tag>(who: &signer, asset: Object<Metadata>, amount: u64) {
        assert!(exists<Safe<Tag>>(@snares));
        primary_fungible_store::transfer(who, asset, @0x5afe, amount);
        Books[@snares].owed += amount
    }

    // It aborts until the safe is open.
    #[view]
    public fun invariant_solvent(): bool {
        primary_fungible_store::balance(@0x5afe, Books[@snares].asset) >= Books[@snares].owed
    }
}

/// No invariant, but gas that surprises.
module snares::guests {
    use std::signer;

    const EKNOWN: u64 = 1;

    struct Guests has key { all: vector<address> }

    fun init_module(home: &signer) { move_to(home, Guests { all: vector[] }) }

    /// Once for each account.
    public entry fun arrive(who: &signer) {
        assert!(!Guests[@snares].all.contains(&signer::address_of(who)), EKNOWN);
        Guests[@snares].all.push_back(signer::address_of(who))
    }

    public entry fun toast() {
        let count = Guests[@snares].all.length();
        for (one in 0..count) for (other in 0..one) {}
    }

    /// Overflows, or divides by zero.
    public entry fun share(bill: u8, tip: u8, payers: u8) { assert!((bill + tip) / payers != 200) }
}
