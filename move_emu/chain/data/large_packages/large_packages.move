/// Gathers a package from several transactions, and publishes it.
///
/// It stands in for the module that mainnet has at this address. It has the entry functions that
/// the Aptos CLI calls, and stores the same items, so deposits and refunds are the same.
module 0x0e1ca3011bdd07246d4d16d909dbb2d6953a86c4735d5acf5865d962c630cce7::large_packages {
    use std::signer::address_of;
    use aptos_std::smart_table::{Self, SmartTable};
    use aptos_framework::code::{Self, PackageRegistry};
    use aptos_framework::object::Object;
    use aptos_framework::object_code_deployment;

    /// Each piece of code needs the index of its module.
    const ECODE_MISMATCH: u64 = 1;

    struct StagingArea has key {
        metadata_serialized: vector<u8>,
        code: SmartTable<u64, vector<u8>>,
        last_module_idx: u64,
    }

    public entry fun stage_code_chunk(
        owner: &signer, metadata: vector<u8>, indices: vector<u16>, pieces: vector<vector<u8>>
    ) {
        assert!(indices.length() == pieces.length(), std::error::invalid_argument(ECODE_MISMATCH));
        if (!exists<StagingArea>(address_of(owner))) {
            let code = smart_table::new();
            move_to(owner, StagingArea { metadata_serialized: b"", code, last_module_idx: 0 })
        };
        let area = &mut StagingArea[address_of(owner)];
        if (metadata != b"") area.metadata_serialized.append(metadata);
        indices.zip(pieces, |index, piece| {
            let index = index as u64;
            if (area.code.contains(index)) area.code.borrow_mut(index).append(piece)
            else area.code.add(index, piece);
            if (area.last_module_idx < index) area.last_module_idx = index
        })
    }

    public entry fun stage_code_chunk_and_publish_to_account(
        owner: &signer, metadata: vector<u8>, indices: vector<u16>, pieces: vector<vector<u8>>
    ) {
        let (metadata, modules) = finish(owner, metadata, indices, pieces);
        code::publish_package_txn(owner, metadata, modules)
    }

    public entry fun stage_code_chunk_and_publish_to_object(
        owner: &signer, metadata: vector<u8>, indices: vector<u16>, pieces: vector<vector<u8>>
    ) {
        let (metadata, modules) = finish(owner, metadata, indices, pieces);
        object_code_deployment::publish(owner, metadata, modules)
    }

    public entry fun stage_code_chunk_and_upgrade_object_code(
        owner: &signer,
        metadata: vector<u8>,
        indices: vector<u16>,
        pieces: vector<vector<u8>>,
        code_object: Object<PackageRegistry>,
    ) {
        let (metadata, modules) = finish(owner, metadata, indices, pieces);
        object_code_deployment::upgrade(owner, metadata, modules, code_object)
    }

    public entry fun cleanup_staging_area(owner: &signer) {
        let StagingArea { code, .. } = move_from<StagingArea>(address_of(owner));
        code.destroy()
    }

    /// Takes the last chunk, and gives the whole package. Nothing stays stored.
    fun finish(
        owner: &signer, metadata: vector<u8>, indices: vector<u16>, pieces: vector<vector<u8>>
    ): (vector<u8>, vector<vector<u8>>) {
        stage_code_chunk(owner, metadata, indices, pieces);
        let area = &StagingArea[address_of(owner)];
        let (metadata, modules) = (area.metadata_serialized, vector[]);
        for (index in 0..(area.last_module_idx + 1)) modules.push_back(*area.code.borrow(index));
        cleanup_staging_area(owner);
        (metadata, modules)
    }
}
