// A client of the server whose URL is the first argument, and shorthand for sending to it.
import assert from "node:assert/strict";
import net from "node:net";
import { Aptos, AptosConfig, Network } from "@aptos-labs/ts-sdk";

const url = process.argv[2];
const server = new URL(url);

// A connection to anything but our server fails before it is made.
export let connections = 0;
const connect = net.Socket.prototype.connect;
net.Socket.prototype.connect = function (...given) {
  const { host, port } = given.flat()[0];
  assert.equal(`${host}:${port}`, server.host);
  connections += 1;
  return connect.apply(this, given);
};

// With Network.CUSTOM, an endpoint that is not given is an error and not a public default.
const endpoints = { fullnode: url, faucet: server.origin, indexer: `${url}/graphql` };
export const aptos = new Aptos(new AptosConfig({ network: Network.CUSTOM, ...endpoints }));

export const call = (name, typeArguments, ...functionArguments) => ({
  function: name,
  typeArguments,
  functionArguments,
});
export const finish = async (pending) =>
  aptos.waitForTransaction({ transactionHash: (await pending).hash });
export const prepare = (signer, data, more) =>
  aptos.transaction.build.simple({ sender: signer.accountAddress, data, ...more });
export const commit = async (signer, transaction) =>
  finish(aptos.signAndSubmitTransaction({ signer, transaction: await transaction }));
export const send = (signer, data, more) => commit(signer, prepare(signer, data, more));
