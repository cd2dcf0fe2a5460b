/* Two modules in one file, /* and a nested comment: #[test] fun hidden() { */ in an address block. */
address finals {
    module codes {
        const CATEGORY: u64 = 3;
        const ESUM: u64 = (CATEGORY << 16) + 0x1_0 * 2u64 - 10 / 3 % 2;
        const ECAST: u64 = (((1u128 << 70) >> 68) as u64) | { 8 ^ 1 } & 0xff;
        const EWRAPPED: u64 = (0xff << 60) >> 60;

        public fun sum() { abort ESUM }
        public fun cast() { abort ECAST }
        public fun wrapped() { abort EWRAPPED }
    }

    module work {
        public fun spin(turns: u64): u64 {
            let i = 0;
            while (i < turns) i += 1;
            i
        }

        public fun twice(turns: u64): u64 { spin(turns) + spin(turns) }

        public fun apply(f: |u64| u64 has drop): u64 { f(1) }

        #[module_lock]
        public fun locked(f: |u64| u64 has drop): u64 { f(1) }

        public fun untested(flag: bool): u64 {
            if (flag) 1 else 2
        }

        #[test_only]
        public fun helper(): u64 { spin(1000) }

        #[test]
        fun costs() { helper(); twice(10); spin(0); apply(|n| n + 1); }
    }
}
