// Trades through npm's @aptos-labs/ts-sdk. Run as: node ts_client.mjs NODE_URL ECONIA FAUCET
import assert from "node:assert/strict";
import { Account, SigningSchemeInput } from "@aptos-labs/ts-sdk";
import { aptos, call, connections, finish, prepare, send } from "./ts_connection.mjs";

const [url, econia, coins] = process.argv.slice(2);
const APT = "0x1::aptos_coin::AptosCoin";
const PAIR = [`${coins}::example_apt::ExampleAPT`, `${coins}::example_usdc::ExampleUSDC`];
const [ASK, BID] = [true, false];

const { simulate, submit } = aptos.transaction;

const ace = Account.generate();
const bee = Account.generate({ scheme: SigningSchemeInput.Ed25519, legacy: false });
const view = async (name, ...values) =>
  (await aptos.view({ payload: call(`${econia}::${name}`, [], ...values) }))[0];
const order = (side, size) =>
  call(`${econia}::market::place_limit_order_user_entry`, PAIR, 1, econia, side, size, 725, 0, 0);

for (const { accountAddress } of [ace, bee]) {
  await aptos.fundAccount({ accountAddress, amount: 1e11 });
  assert.equal(await aptos.getBalance({ accountAddress, asset: APT }), 1e11);
  assert.equal(await aptos.getAccountAPTAmount({ accountAddress }), 1e11);
}

const register = `${econia}::market::register_market_base_coin_from_coinstore`;
await send(ace, call(register, [...PAIR, APT], 1e7, 1000, 1));
for (const [trader, coin] of [[ace, PAIR[0]], [bee, PAIR[1]]]) {
  await send(trader, call(`${coins}::faucet::mint`, [coin], 1e9));
  await send(trader, call(`${econia}::user::register_market_account`, PAIR, 1, 0));
  await send(trader, call(`${econia}::user::deposit_from_coinstore`, [coin], 1, 0, 1e9));
}
await send(ace, order(ASK, 20));

const transaction = await prepare(bee, order(BID, 15));
const options = { estimateGasUnitPrice: true, estimateMaxGasAmount: true };
const [keyed] = await simulate.simple({ transaction, signerPublicKey: bee.publicKey, options });
const [keyless] = await simulate.simple({ transaction });
const filled = await finish(aptos.signAndSubmitTransaction({ signer: bee, transaction }));
assert.deepEqual([keyed.gas_used, keyless.gas_used], [filled.gas_used, filled.gas_used]);
assert.deepEqual((await view("market::get_price_levels_all", 1)).asks, [{ price: "725", size: "5" }]);

// The SDK reads events by handle only from an indexer, so that route is fetched directly.
const handles = await view("user::get_market_event_handle_creation_numbers", ace.accountAddress, 1, 0);
const number = handles.vec[0].fill_events_handle_creation_num;
const [fill] = await (await fetch(`${url}/accounts/${ace.accountAddress}/events/${number}`)).json();
assert.equal(fill.data.size, "15");
assert.deepEqual(fill.data, filled.events.find((event) => event.type === fill.type).data);

// Ace pays for an account that has nothing. The simulation leaves the sponsor open.
const guest = Account.generate();
const mint = call(`${coins}::faucet::mint`, [PAIR[1]], 7);
const sponsored = await prepare(guest, mint, { withFeePayer: true });
const [open] = await simulate.simple({ transaction: sponsored, options });
const senderAuthenticator = aptos.sign({ signer: guest, transaction: sponsored });
const feePayerAuthenticator = aptos.signAsFeePayer({ signer: ace, transaction: sponsored });
const paid = await finish(
  submit.simple({ transaction: sponsored, senderAuthenticator, feePayerAuthenticator }),
);
assert.equal(open.gas_used, paid.gas_used);
assert.equal(await aptos.getBalance({ accountAddress: guest.accountAddress, asset: PAIR[1] }), 7);

const other = Account.generate({ scheme: SigningSchemeInput.Secp256k1Ecdsa });
await assert.rejects(send(other, mint), /INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE/);
await aptos.fundAccount({ accountAddress: other.accountAddress, amount: 1e11 });
assert.equal((await send(other, mint)).signature.public_key.type, "secp256k1_ecdsa");
assert.ok(connections > 0);
console.log("traded");
