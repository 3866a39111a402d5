/** Agents on the hosts of namespaces.js, each with the whole static topology. */
import fs from 'node:fs';
import path from 'node:path';
import { tempDir } from '../support/temp-dir.js';

const hostPrefix = (address) => `${address}/${address.includes(':') ? 128 : 32}`;
const SRGB = [{ 'lower-bound': 16000, 'upper-bound': 23999 }];

export const segmentList = (...items) => items.map((item, at) => ({ position: at + 1, ...item }));
export const nodes = (...names) => segmentList(...names.map((node) => ({ node })));
export const sids = (...addresses) => segmentList(...addresses.map((sid) => ({ 'srv6-sid': sid })));
export const back = (segment, more) => ({ 'reverse-path': [{ name: 'back', segment }], ...more });

/** Fails after a second, which a busy machine does not cause. */
export const monitored = (name, segment, method) => ({
  name,
  'sr-agent-paths:segment-list': { segment },
  'sr-agent-oam:monitoring': { interval: 50_000, multiplier: 20, ...method },
});

/**
 * `network` has, by name, each node's `address` and `links`: for each neighbour, what goes in the `link` of `to-NAME`.
 * The Nth node has index N.
 */
export function configOf(network, name, tunnels = []) {
  const indexOf = (node) => Object.keys(network).indexOf(node) + 1;
  const linksOf = (node) =>
    Object.keys(network[node].links).map((neighbor) => ({ interface: `to-${neighbor}`, neighbor }));
  const sid = {
    prefix: hostPrefix(network[name].address),
    algorithm: 'ietf-segment-routing-common:prefix-sid-algorithm-shortest-path',
    'start-sid': indexOf(name),
  };
  const srMpls = { srgb: { srgb: SRGB }, bindings: { 'connected-prefix-sid-map': { 'connected-prefix-sid': [sid] } } };
  const remote = (node) => ({
    name: node,
    'router-id': `10.255.0.${indexOf(node)}`,
    srgb: SRGB,
    prefix: [{ prefix: hostPrefix(network[node].address), index: indexOf(node) }],
    link: linksOf(node),
  });
  return {
    'ietf-interfaces:interfaces': {
      interface: Object.entries(network[name].links).map(([neighbor, link]) => ({
        name: `to-${neighbor}`,
        type: `iana-if-type:${link.udp ? 'tunnel' : 'ethernetCsmacd'}`,
        'sr-agent-links:link': link,
      })),
    },
    'ietf-routing:routing': {
      'router-id': `10.255.0.${indexOf(name)}`,
      'ietf-segment-routing:segment-routing': { 'ietf-segment-routing-mpls:sr-mpls': srMpls },
    },
    'sr-agent-topology:topology': {
      'local-node': { name, link: linksOf(name) },
      node: Object.keys(network)
        .filter((node) => node !== name)
        .map(remote),
    },
    'sr-agent-oam:oam': { egress: { enabled: true, multiplier: 20 } },
    'ietf-spring:tunnel': tunnels,
  };
}

export function configFile(config) {
  const file = path.join(tempDir(), 'config.json');
  fs.writeFileSync(file, JSON.stringify(config));
  return file;
}

export const udp = (local, remote) => ({ udp: { 'local-address': local, 'remote-address': remote } });
