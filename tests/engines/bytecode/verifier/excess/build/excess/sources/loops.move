/// The compiler takes this, and the chain does not.
module excess::loops {
    public entry fun six(n: u64) {
        while (n > 0) {
            while (n > 1) {
                while (n > 2) {
                    while (n > 3) {
                        while (n > 4) {
                            while (n > 5) {
                                n -= 1;
                            };
                            n -= 1;
                        };
                        n -= 1;
                    };
                    n -= 1;
                };
                n -= 1;
            };
            n -= 1;
        };
    }
}
