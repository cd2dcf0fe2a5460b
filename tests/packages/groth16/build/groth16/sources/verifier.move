/// Checks a Groth16 proof, on either curve.
module groth16::verifier {
    use aptos_std::crypto_algebra::{Self as algebra, Element};

    fun read<S, F>(encoded: vector<vector<u8>>): vector<Element<S>> {
        encoded.map(|bytes| algebra::deserialize<S, F>(&bytes).destroy_some())
    }

    #[view]
    /// `left` is A, alpha and C, and `right` is B, beta, delta and gamma.
    /// The key has a base for each public input, after one for the constant 1.
    public fun verify<G1, F1, G2, F2, Gt, S, FS>(
        left: vector<vector<u8>>,
        right: vector<vector<u8>>,
        bases: vector<vector<u8>>,
        inputs: vector<vector<u8>>
    ): bool {
        let (left, right) = (read<G1, F1>(left), read<G2, F2>(right));
        let scalars = vector[algebra::one<S>()];
        scalars.append(read<S, FS>(inputs));
        left.push_back(algebra::multi_scalar_mul(&read<G1, F1>(bases), &scalars));
        let sum = algebra::zero<Gt>();
        for (i in 1..4) {
            sum = algebra::add(&sum, &algebra::pairing(&left[i], &right[i]));
        };
        algebra::eq(&algebra::pairing(&left[0], &right[0]), &sum)
    }
}
