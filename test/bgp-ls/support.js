/** What the tests of agents with BGP-LS share. */
import { once } from 'node:events';
import net from 'node:net';
import { reportOfNode } from '#dist/cli/audit/node.js';
import { rfc, rows } from '../support/sr-xml.js';

export async function freePort() {
  const server = net.createServer();
  await once(server.listen(0, '0.0.0.0'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const leaves = (members) =>
  Object.entries(members)
    .map(([name, value]) => `<${name}>${typeof value === 'object' ? leaves(value) : value}</${name}>`)
    .join('');

export const bgpLs = (settings, ...neighbors) =>
  `<bgp-ls xmlns="urn:sr-agent:yang:sr-agent-bgp-ls">${leaves({ 'local-as': 65000, ...settings })}` +
  `${neighbors.map((each) => leaves({ neighbor: { address: each.address, 'remote-as': 65000, ...each } })).join('')}</bgp-ls>`;

export const NO_HOLD = '<audit xmlns="urn:sr-agent:yang:sr-agent-audit"><hold-time>0</hold-time></audit>';

export const sessionOf = async (client) => (await rows(client, 'bgp-ls/neighbor'))[0].state;

/** The global SIDs that BGP-LS has brought, as `PREFIX INDEX`. */
export async function heardSids(client, models = rfc) {
  const heard = (await rows(client, models.sids)).filter((row) => row['source-protocol'].startsWith('bgp-ls'));
  return [...new Set(heard.map(({ target, sid }) => `${target} ${sid}`))].sort();
}

/** Each node with its links, by name. */
export async function topologyOf(client) {
  const nodes = (await rows(client, 'topology/database/node')).filter(({ link }) => link);
  const linksOf = ({ link }) => [link].flat().map(({ neighbor, metric }) => `${neighbor} ${metric}`);
  return Object.fromEntries(nodes.map((node) => [node.name ?? node.id, linksOf(node).sort()]));
}

/** As `sr-agent audit` has it. */
export async function auditOf(client) {
  const { coverage, findings } = await reportOfNode(client, 30);
  const { routers, sids, blind } = coverage;
  return { routers, sids, blind, kinds: findings.map(({ kind }) => kind) };
}
