/// Values that nest about as deeply as the VM allows.
module corners::depths {
    use std::bcs;
    use std::cmp;

    /// A value of `Ln<T>` has 2^(n+1) - 1 levels above its `T`.
    struct L0<T> has copy, drop, store { x: T }
    struct L1<T> has copy, drop, store { x: L0<L0<T>> }
    struct L2<T> has copy, drop, store { x: L1<L1<T>> }
    struct L3<T> has copy, drop, store { x: L2<L2<T>> }
    struct L4<T> has copy, drop, store { x: L3<L3<T>> }
    struct L5<T> has copy, drop, store { x: L4<L4<T>> }
    struct L6<T> has copy, drop, store { x: L5<L5<T>> }
    struct Kept<T: drop + store> has key { x: T }

    fun l0<T>(x: T): L0<T> { L0 { x } }
    fun l1<T>(x: T): L1<T> { L1 { x: l0(l0(x)) } }
    fun l2<T>(x: T): L2<T> { L2 { x: l1(l1(x)) } }
    fun l3<T>(x: T): L3<T> { L3 { x: l2(l2(x)) } }
    fun l4<T>(x: T): L4<T> { L4 { x: l3(l3(x)) } }
    fun l5<T>(x: T): L5<T> { L5 { x: l4(l4(x)) } }
    fun l6<T>(x: T): L6<T> { L6 { x: l5(l5(x)) } }

    fun ignore<T: drop>(_: T) {}

    fun try<T: copy + drop + store>(who: &signer, how: u8, x: T) {
        if (how == 1) { ignore(copy x); ignore(x) }
        else if (how == 2) assert!(&x == &x)
        else if (how == 3) { cmp::compare(&x, &x); }
        else if (how == 4) { bcs::to_bytes(&x); }
        else if (how == 5) { bcs::serialized_size(&x); }
        else if (how == 6) move_to(who, Kept { x })
        else if (how == 7) { let f = || ignore(x); f() }
    }

    public entry fun levels_127(who: &signer, how: u8) { try(who, how, l5(l5(1u8))) }
    public entry fun levels_128(who: &signer, how: u8) { try(who, how, l6(1u8)) }
    public entry fun levels_128_of_bytes(who: &signer, how: u8) { try(who, how, l6(b"ab")) }
    public entry fun levels_129(who: &signer, how: u8) { try(who, how, l6(l0(1u8))) }
    public entry fun levels_130(who: &signer, how: u8) { try(who, how, l6(l0(l0(1u8)))) }

    /// The type is too deep, and the value is not.
    public entry fun empty(who: &signer, how: u8) { try(who, how, vector<L6<L1<u8>>>[]) }

    public fun nothing() {}
    public fun run(f: || has copy + drop + store) { f() }

    public entry fun closures(who: &signer, how: u8, levels: u64) {
        let f: || has copy + drop + store = nothing;
        for (i in 1..levels) f = || run(f);
        try(who, how, f)
    }
}
