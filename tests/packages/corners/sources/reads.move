/// Deep values that are read, compared, emitted or used as keys.
module corners::reads {
    use aptos_framework::event;
    use aptos_std::table_with_length;

    struct Box<T> has copy, drop, store { x: T }
    #[event]
    struct Told<T> has drop, store { x: T }

    public fun nothing(_: u8) {}
    public fun run(f: || has copy + drop + store) { f() }
    public fun none() {}

    fun read<T: copy>(x: &T): T { *x }
    fun same<T: drop>(x: T, y: T): bool { x == y }
    fun same_behind<T>(x: &T, y: &T): bool { x == y }

    fun nested(levels: u64, ends_in_a_number: bool): || has copy + drop + store {
        let f: || has copy + drop + store = none;
        if (ends_in_a_number) { let n = 1; f = || nothing(n); levels -= 1 };
        for (i in 1..levels) f = || run(f);
        f
    }

    fun try<T: copy + drop + store>(how: u8, x: T, y: T) {
        if (how == 0) { read(&x); }
        else if (how == 1) { same(x, y); }
        else if (how == 2) { same_behind(&x, &y); }
        else if (how == 3) event::emit(Told { x })
        else {
            let table = table_with_length::new<T, u8>();
            table.add(x, 0);
            table.remove(y);
            table.destroy_empty()
        }
    }

    public entry fun bare(how: u8, levels: u64, number: bool) {
        try(how, nested(levels, number), nested(levels, number))
    }

    public entry fun boxed(how: u8, levels: u64, number: bool) {
        try(how, Box { x: nested(levels - 1, number) }, Box { x: nested(levels - 1, number) })
    }
}
