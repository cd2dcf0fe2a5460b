/// Flawed: twenty rising bids, each from another account than the last, end the game.
module snares::relay {
    use std::signer;

    struct Relay has key { holder: address, bid: u64, streak: u64, won: bool }

    fun init_module(home: &signer) { move_to(home, Relay { holder: @0x0, bid: 0, streak: 0, won: false }) }

    public entry fun pass(who: &signer, bid: u64) {
        let relay = &mut Relay[@snares];
        let is_fair = signer::address_of(who) != relay.holder && bid > relay.bid && bid - relay.bid <= 1_000;
        relay.streak = if (is_fair) relay.streak + 1 else 0;
        relay.holder = signer::address_of(who);
        relay.bid = bid;
        if (relay.streak == 20) relay.won = true;
    }

    #[view]
    public fun invariant_nobody_wins(): bool { !Relay[@snares].won }
}

/// Flawed: twenty codes in a row open it, each derived from the last. A wrong one starts it again.
module snares::dial {
    struct Dial has key, drop { next: u64, turns: vector<bool> }

    fun init_module(home: &signer) { move_to(home, Dial { next: 7, turns: vector[] }) }

    public entry fun turn(code: u64, salt: u8) {
        let dial = &mut Dial[@snares];
        if (code ^ 0x5bd1e995 == dial.next && salt % 16 == ((dial.next % 16) as u8)) {
            dial.next = (dial.next * 48_271 + 11) % 2_147_483_647;
            dial.turns.push_back(true)
        } else *dial = Dial { next: 7, turns: vector[] }
    }

    #[view]
    public fun invariant_shut(): bool { Dial[@snares].turns.length() < 20 }
}

/// Flawed: the daily allowance has no end, so the twentieth claim passes the budget.
module snares::allowance {
    use aptos_framework::timestamp::now_seconds;

    const EEARLY: u64 = 1;
    const ELAPSED: u64 = 2;

    struct Allowance has key { last: u64, paid: u64 }

    fun init_module(home: &signer) { move_to(home, Allowance { last: 0, paid: 0 }) }

    public entry fun claim(amount: u64) {
        let allowance = &mut Allowance[@snares];
        assert!(now_seconds() >= allowance.last + 86_400 && amount <= 50_000, EEARLY);
        assert!(allowance.last == 0 || now_seconds() < allowance.last + 90_000, ELAPSED);
        allowance.last = now_seconds();
        allowance.paid += amount
    }

    #[view]
    public fun invariant_in_budget(): bool { Allowance[@snares].paid < 990_000 }
}

/// Flawed: nothing stops one album from holding every sticker.
module snares::album {
    const EUNKNOWN: u64 = 1;

    struct Album has key { held: u32 }

    fun init_module(home: &signer) { move_to(home, Album { held: 0 }) }

    public entry fun swap(sticker: u64) {
        assert!(sticker % 1_000 == 37 && sticker / 1_000 < 20, EUNKNOWN);
        Album[@snares].held ^= 1 << ((sticker / 1_000) as u8)
    }

    #[view]
    public fun invariant_incomplete(): bool { Album[@snares].held != 0xfffff }
}
