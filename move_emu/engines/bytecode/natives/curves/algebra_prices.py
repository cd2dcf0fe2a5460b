"""The gas parameter of each operation of `crypto_algebra`, on each field and group.

An operation that has no price here is one that the chain does not offer.
"""

BLS12_381_FR = {
    "zero": "aptos_framework.algebra.ark_bls12_381_fr_zero",
    "one": "aptos_framework.algebra.ark_bls12_381_fr_one",
    "from_integer": "aptos_framework.algebra.ark_bls12_381_fr_from_u64",
    "equal": "aptos_framework.algebra.ark_bls12_381_fr_eq",
    "add": "aptos_framework.algebra.ark_bls12_381_fr_add",
    "subtract": "aptos_framework.algebra.ark_bls12_381_fr_sub",
    "negate": "aptos_framework.algebra.ark_bls12_381_fr_neg",
    "multiply": "aptos_framework.algebra.ark_bls12_381_fr_mul",
    "square": "aptos_framework.algebra.ark_bls12_381_fr_square",
    "invert": "aptos_framework.algebra.ark_bls12_381_fr_inv",
    "divide": "aptos_framework.algebra.ark_bls12_381_fr_div",
    "encode": "aptos_framework.algebra.ark_bls12_381_fr_serialize",
    "decode": "aptos_framework.algebra.ark_bls12_381_fr_deser",
}

BLS12_381_FQ12 = {
    "zero": "aptos_framework.algebra.ark_bls12_381_fq12_zero",
    "one": "aptos_framework.algebra.ark_bls12_381_fq12_one",
    "from_integer": "aptos_framework.algebra.ark_bls12_381_fq12_from_u64",
    "equal": "aptos_framework.algebra.ark_bls12_381_fq12_eq",
    "add": "aptos_framework.algebra.ark_bls12_381_fq12_add",
    "subtract": "aptos_framework.algebra.ark_bls12_381_fq12_sub",
    "negate": "aptos_framework.algebra.ark_bls12_381_fq12_neg",
    "multiply": "aptos_framework.algebra.ark_bls12_381_fq12_mul",
    "square": "aptos_framework.algebra.ark_bls12_381_fq12_square",
    "invert": "aptos_framework.algebra.ark_bls12_381_fq12_inv",
    "divide": "aptos_framework.algebra.ark_bls12_381_fq12_div",
    "encode": "aptos_framework.algebra.ark_bls12_381_fq12_serialize",
    "decode": "aptos_framework.algebra.ark_bls12_381_fq12_deser",
}

BLS12_381_G1 = {
    "zero": "aptos_framework.algebra.ark_bls12_381_g1_proj_infinity",
    "one": "aptos_framework.algebra.ark_bls12_381_g1_proj_generator",
    "equal": "aptos_framework.algebra.ark_bls12_381_g1_proj_eq",
    "add": "aptos_framework.algebra.ark_bls12_381_g1_proj_add",
    "subtract": "aptos_framework.algebra.ark_bls12_381_g1_proj_sub",
    "negate": "aptos_framework.algebra.ark_bls12_381_g1_proj_neg",
    "double": "aptos_framework.algebra.ark_bls12_381_g1_proj_double",
    "scale": "aptos_framework.algebra.ark_bls12_381_g1_proj_scalar_mul",
    "to_affine": "aptos_framework.algebra.ark_bls12_381_g1_proj_to_affine",
    "encode": "aptos_framework.algebra.ark_bls12_381_g1_affine_serialize_uncomp",
    "decode": "aptos_framework.algebra.ark_bls12_381_g1_affine_deser_uncomp",
    "encode_compressed": "aptos_framework.algebra.ark_bls12_381_g1_affine_serialize_comp",
    "decode_compressed": "aptos_framework.algebra.ark_bls12_381_g1_affine_deser_comp",
    "hash": "aptos_framework.algebra.ark_h2c_bls12381g1_xmd_sha256_sswu_base",
    "per_byte_hashed": "aptos_framework.algebra.ark_h2c_bls12381g1_xmd_sha256_sswu_per_msg_byte",
}

BLS12_381_G2 = {
    "zero": "aptos_framework.algebra.ark_bls12_381_g2_proj_infinity",
    "one": "aptos_framework.algebra.ark_bls12_381_g2_proj_generator",
    "equal": "aptos_framework.algebra.ark_bls12_381_g2_proj_eq",
    "add": "aptos_framework.algebra.ark_bls12_381_g2_proj_add",
    "subtract": "aptos_framework.algebra.ark_bls12_381_g2_proj_sub",
    "negate": "aptos_framework.algebra.ark_bls12_381_g2_proj_neg",
    "double": "aptos_framework.algebra.ark_bls12_381_g2_proj_double",
    "scale": "aptos_framework.algebra.ark_bls12_381_g2_proj_scalar_mul",
    "to_affine": "aptos_framework.algebra.ark_bls12_381_g2_proj_to_affine",
    "encode": "aptos_framework.algebra.ark_bls12_381_g2_affine_serialize_uncomp",
    "decode": "aptos_framework.algebra.ark_bls12_381_g2_affine_deser_uncomp",
    "encode_compressed": "aptos_framework.algebra.ark_bls12_381_g2_affine_serialize_comp",
    "decode_compressed": "aptos_framework.algebra.ark_bls12_381_g2_affine_deser_comp",
    "hash": "aptos_framework.algebra.ark_h2c_bls12381g2_xmd_sha256_sswu_base",
    "per_byte_hashed": "aptos_framework.algebra.ark_h2c_bls12381g2_xmd_sha256_sswu_per_msg_byte",
}

BLS12_381_GT = {
    "zero": "aptos_framework.algebra.ark_bls12_381_fq12_one",
    "one": "aptos_framework.algebra.ark_bls12_381_fq12_clone",
    "equal": "aptos_framework.algebra.ark_bls12_381_fq12_eq",
    "add": "aptos_framework.algebra.ark_bls12_381_fq12_mul",
    "subtract": "aptos_framework.algebra.ark_bls12_381_fq12_div",
    "negate": "aptos_framework.algebra.ark_bls12_381_fq12_inv",
    "double": "aptos_framework.algebra.ark_bls12_381_fq12_square",
    "scale": "aptos_framework.algebra.ark_bls12_381_fq12_pow_u256",
    "encode": "aptos_framework.algebra.ark_bls12_381_fq12_serialize",
    "decode": "aptos_framework.algebra.ark_bls12_381_fq12_deser",
    "pair": "aptos_framework.algebra.ark_bls12_381_pairing",
    "pair_many": "aptos_framework.algebra.ark_bls12_381_multi_pairing_base",
    "per_pair": "aptos_framework.algebra.ark_bls12_381_multi_pairing_per_pair",
}

BN254_FR = {
    "zero": "aptos_framework.algebra.ark_bn254_fr_zero",
    "one": "aptos_framework.algebra.ark_bn254_fr_one",
    "from_integer": "aptos_framework.algebra.ark_bn254_fr_from_u64",
    "equal": "aptos_framework.algebra.ark_bn254_fr_eq",
    "add": "aptos_framework.algebra.ark_bn254_fr_add",
    "subtract": "aptos_framework.algebra.ark_bn254_fr_sub",
    "negate": "aptos_framework.algebra.ark_bn254_fr_neg",
    "multiply": "aptos_framework.algebra.ark_bn254_fr_mul",
    "square": "aptos_framework.algebra.ark_bn254_fr_square",
    "invert": "aptos_framework.algebra.ark_bn254_fr_inv",
    "divide": "aptos_framework.algebra.ark_bn254_fr_div",
    "encode": "aptos_framework.algebra.ark_bn254_fr_serialize",
    "decode": "aptos_framework.algebra.ark_bn254_fr_deser",
}

BN254_FQ = {
    "zero": "aptos_framework.algebra.ark_bn254_fq_zero",
    "one": "aptos_framework.algebra.ark_bn254_fq_one",
    "from_integer": "aptos_framework.algebra.ark_bn254_fq_from_u64",
    "equal": "aptos_framework.algebra.ark_bn254_fq_eq",
    "add": "aptos_framework.algebra.ark_bn254_fq_add",
    "subtract": "aptos_framework.algebra.ark_bn254_fq_sub",
    "negate": "aptos_framework.algebra.ark_bn254_fq_neg",
    "multiply": "aptos_framework.algebra.ark_bn254_fq_mul",
    "square": "aptos_framework.algebra.ark_bn254_fq_square",
    "invert": "aptos_framework.algebra.ark_bn254_fq_inv",
    "divide": "aptos_framework.algebra.ark_bn254_fq_div",
    "encode": "aptos_framework.algebra.ark_bn254_fq_serialize",
    "decode": "aptos_framework.algebra.ark_bn254_fq_deser",
}

BN254_FQ12 = {
    "zero": "aptos_framework.algebra.ark_bn254_fq12_zero",
    "one": "aptos_framework.algebra.ark_bn254_fq12_one",
    "from_integer": "aptos_framework.algebra.ark_bn254_fq12_from_u64",
    "equal": "aptos_framework.algebra.ark_bn254_fq12_eq",
    "add": "aptos_framework.algebra.ark_bn254_fq12_add",
    "subtract": "aptos_framework.algebra.ark_bn254_fq12_sub",
    "negate": "aptos_framework.algebra.ark_bn254_fq12_neg",
    "multiply": "aptos_framework.algebra.ark_bn254_fq12_mul",
    "square": "aptos_framework.algebra.ark_bn254_fq12_square",
    "invert": "aptos_framework.algebra.ark_bn254_fq12_inv",
    "divide": "aptos_framework.algebra.ark_bn254_fq12_div",
    "encode": "aptos_framework.algebra.ark_bn254_fq12_serialize",
    "decode": "aptos_framework.algebra.ark_bn254_fq12_deser",
}

BN254_G1 = {
    "zero": "aptos_framework.algebra.ark_bn254_g1_proj_infinity",
    "one": "aptos_framework.algebra.ark_bn254_g1_proj_generator",
    "equal": "aptos_framework.algebra.ark_bn254_g1_proj_eq",
    "add": "aptos_framework.algebra.ark_bn254_g1_proj_add",
    "subtract": "aptos_framework.algebra.ark_bn254_g1_proj_sub",
    "negate": "aptos_framework.algebra.ark_bn254_g1_proj_neg",
    "double": "aptos_framework.algebra.ark_bn254_g1_proj_double",
    "scale": "aptos_framework.algebra.ark_bn254_g1_proj_scalar_mul",
    "to_affine": "aptos_framework.algebra.ark_bn254_g1_proj_to_affine",
    "encode": "aptos_framework.algebra.ark_bn254_g1_affine_serialize_uncomp",
    "decode": "aptos_framework.algebra.ark_bn254_g1_affine_deser_uncomp",
    "encode_compressed": "aptos_framework.algebra.ark_bn254_g1_affine_serialize_comp",
    "decode_compressed": "aptos_framework.algebra.ark_bn254_g1_affine_deser_comp",
}

BN254_G2 = {
    "zero": "aptos_framework.algebra.ark_bn254_g2_proj_infinity",
    "one": "aptos_framework.algebra.ark_bn254_g2_proj_generator",
    "equal": "aptos_framework.algebra.ark_bn254_g2_proj_eq",
    "add": "aptos_framework.algebra.ark_bn254_g2_proj_add",
    "subtract": "aptos_framework.algebra.ark_bn254_g2_proj_sub",
    "negate": "aptos_framework.algebra.ark_bn254_g2_proj_neg",
    "double": "aptos_framework.algebra.ark_bn254_g2_proj_double",
    "scale": "aptos_framework.algebra.ark_bn254_g2_proj_scalar_mul",
    "to_affine": "aptos_framework.algebra.ark_bn254_g2_proj_to_affine",
    "encode": "aptos_framework.algebra.ark_bn254_g2_affine_serialize_uncomp",
    "decode": "aptos_framework.algebra.ark_bn254_g2_affine_deser_uncomp",
    "encode_compressed": "aptos_framework.algebra.ark_bn254_g2_affine_serialize_comp",
    "decode_compressed": "aptos_framework.algebra.ark_bn254_g2_affine_deser_comp",
}

BN254_GT = {
    "zero": "aptos_framework.algebra.ark_bn254_fq12_one",
    "one": "aptos_framework.algebra.ark_bn254_fq12_clone",
    "equal": "aptos_framework.algebra.ark_bn254_fq12_eq",
    "add": "aptos_framework.algebra.ark_bn254_fq12_mul",
    "subtract": "aptos_framework.algebra.ark_bn254_fq12_div",
    "negate": "aptos_framework.algebra.ark_bn254_fq12_inv",
    "double": "aptos_framework.algebra.ark_bn254_fq12_square",
    "scale": "aptos_framework.algebra.ark_bn254_fq12_pow_u256",
    "encode": "aptos_framework.algebra.ark_bn254_fq12_serialize",
    "decode": "aptos_framework.algebra.ark_bn254_fq12_deser",
    "pair": "aptos_framework.algebra.ark_bn254_pairing",
    "pair_many": "aptos_framework.algebra.ark_bn254_multi_pairing_base",
    "per_pair": "aptos_framework.algebra.ark_bn254_multi_pairing_per_pair",
}
