// Publishes and uses Move packages through npm's @aptos-labs/ts-sdk, on a server that runs bytecode.
// Run as: node ts_publisher.mjs NODE_URL FOLDER_OF_PACKAGES
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import {
  Account,
  Ed25519PrivateKey,
  MultiKeyAccount,
  SigningSchemeInput,
  createObjectAddress,
  generateTransactionPayload,
} from "@aptos-labs/ts-sdk";
import { aptos, call, commit, connections, prepare, send } from "./ts_connection.mjs";

const packages = process.argv[3];
const view = async (...named) => (await aptos.view({ payload: call(...named) }))[0];
const simulate = async (transaction) => (await aptos.transaction.simulate.simple({ transaction }))[0];
const named = (name) => {
  const key = new Uint8Array(createHash("sha3-256").update(name).digest());
  return Account.fromPrivateKey({ privateKey: new Ed25519PrivateKey(key, false), legacy: true });
};
const publication = (owner, name, modules) => {
  const read = (path) => new Uint8Array(readFileSync(`${packages}/${name}/build/${name}/${path}`));
  return aptos.publishPackageTransaction({
    account: owner.accountAddress,
    metadataBytes: read("package-metadata.bcs"),
    moduleBytecode: modules.map((module) => read(`bytecode_modules/${module}.mv`)),
  });
};

const [counter, pool, ace] = [named("counter"), named("pool"), Account.generate()];
const bee = Account.generate({ scheme: SigningSchemeInput.Secp256k1Ecdsa });
const both = MultiKeyAccount.fromPublicKeysAndSigners({
  publicKeys: [ace.publicKey, bee.publicKey],
  signaturesRequired: 2,
  signers: [ace, bee],
});
for (const { accountAddress } of [counter, pool, ace, bee, both]) {
  await aptos.fundAccount({ accountAddress, amount: 1e11 });
}

// A package. The SDK encodes each call by the ABI that the server gives it.
const publishing = await publication(counter, "counter", ["counter"]);
const simulated = await simulate(publishing);
assert.equal((await commit(counter, publishing)).gas_used, simulated.gas_used);
const raise = (by) => call(`${counter.accountAddress}::counter::raise`, [], by);
const value = (owner) => view(`${counter.accountAddress}::counter::value`, [], owner);
assert.equal(await value(counter.accountAddress), "0");
for (const signer of [ace, bee, both]) {
  assert.equal((await send(signer, raise(7))).events[0].data.value, "7");
}
await assert.rejects(send(ace, raise(94)), /ETOO_HIGH\(0x1\): The counter would pass 100\./);

// A fungible asset.
await commit(pool, publication(pool, "pool", ["pool", "tokens"]));
await send(pool, call(`${pool.accountAddress}::tokens::create`, [], "GOLD", false));
const gold = createObjectAddress(pool.accountAddress, "GOLD");
await send(ace, call(`${pool.accountAddress}::tokens::mint`, [], gold, 1000));
const recipient = bee.accountAddress;
const transfer = { sender: ace, fungibleAssetMetadataAddress: gold, recipient, amount: 400 };
await commit(ace, aptos.transferFungibleAsset(transfer));
const held = ({ accountAddress }) => aptos.getBalance({ accountAddress, asset: gold.toString() });
assert.deepEqual([await held(ace), await held(bee)], [600, 400]);

// A digital asset.
const about = { creator: ace, description: "", uri: "" };
await commit(ace, aptos.createCollectionTransaction({ ...about, name: "Cards" }));
const minting = aptos.mintDigitalAssetTransaction({ ...about, collection: "Cards", name: "Ace" });
const { events } = await commit(ace, minting);
const card = events.find(({ type }) => type.startsWith("0x4::collection::Mint")).data.token;
const gift = { sender: ace, digitalAssetAddress: card, recipient };
await commit(ace, aptos.transferDigitalAssetTransaction(gift));
const core = { accountAddress: card, resourceType: "0x1::object::ObjectCore" };
assert.equal(BigInt((await aptos.getAccountResource(core)).owner), BigInt(recipient.toString()));

// An orderless transaction, whose nonce serves once.
const before = await aptos.getAccountInfo({ accountAddress: ace.accountAddress });
const orderless = { options: { replayProtectionNonce: 12345 } };
assert.ok((await simulate(await prepare(ace, raise(1), orderless))).success);
assert.equal((await send(ace, raise(1), orderless)).replay_protection_nonce, "12345");
await assert.rejects(send(ace, raise(2), orderless), /NONCE_ALREADY_USED/);
assert.deepEqual(await aptos.getAccountInfo({ accountAddress: ace.accountAddress }), before);
assert.equal(await value(ace.accountAddress), "8");

// A multisig account of one owner.
const multisigAddress = await view(
  "0x1::multisig_account::get_next_multisig_account_address", [], ace.accountAddress,
);
await send(ace, call("0x1::multisig_account::create", [], 1, [], []));
const proposed = { multisigAddress, ...raise(3) };
const { multiSig } = await generateTransactionPayload({ ...proposed, aptosConfig: aptos.config });
const proposal = multiSig.transaction_payload.bcsToBytes();
await send(ace, call("0x1::multisig_account::create_transaction", [], multisigAddress, proposal));
await send(ace, proposed);
assert.equal(await value(multisigAddress), "3");

assert.ok(connections > 0);
console.log("done");
