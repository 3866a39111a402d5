/** BFD's configuration as XML, and its state as plain objects. */
import assert from 'node:assert/strict';
import { until } from '../support/until.js';

const IETF = 'urn:ietf:params:xml:ns:yang:ietf';
const OWN_NODES = ['passive', 'demand-poll-interval', 'echo', 'sbfd'];
const BFD = 'routing/control-plane-protocols/control-plane-protocol/bfd';
const NC = 'urn:ietf:params:xml:ns:netconf:base:1.0';

/** An array repeats its element, and the member `operation` becomes the attribute. */
export function xml(members) {
  const element = (name, value) => {
    if (value === undefined || name === 'operation') return '';
    const namespace = OWN_NODES.includes(name) ? ' xmlns="urn:sr-agent:yang:sr-agent-bfd-ip"' : '';
    const operation = value.operation ? ` xmlns:nc="${NC}" nc:operation="${value.operation}"` : '';
    return `<${name}${namespace}${operation}>${typeof value === 'object' ? xml(value) : value}</${name}>`;
  };
  return Object.entries(members)
    .flatMap(([name, values]) => [values].flat().map((value) => element(name, value)))
    .join('');
}

export function bfd({ singleHop, multihop, interfaces, name = 'bfd' }) {
  const sh = xml({ sessions: singleHop && { session: singleHop }, interfaces });
  const mh = xml({ 'session-groups': multihop && { 'session-group': multihop } });
  return `<routing xmlns="${IETF}-routing"><control-plane-protocols><control-plane-protocol>
    <type xmlns:t="${IETF}-bfd-types">t:bfdv1</type><name>${name}</name>
    <bfd xmlns="${IETF}-bfd"><ip-sh xmlns="${IETF}-bfd-ip-sh">${sh}</ip-sh><ip-mh xmlns="${IETF}-bfd-ip-mh">${mh}</ip-mh></bfd>
    </control-plane-protocol></control-plane-protocols></routing>`;
}

/** What makes a session an S-BFD initiator. */
export const sbfd = (discriminator) => ({ sbfd: { 'remote-discriminator': discriminator } });

export const reflector = (members, more = '') =>
  `<sbfd xmlns="urn:sr-agent:yang:sr-agent-bfd">${xml({ reflector: members }).replace('</reflector>', `${more}$&`)}</sbfd>`;

export async function reflectorState(client) {
  const reply = await client.get('/sbfd/reflector/state');
  const [{ fault, answered }] = reply.all('sbfd/reflector/state');
  const dropped = reply.all('sbfd/reflector/state/dropped').map(({ reason, packets }) => [reason, Number(packets)]);
  return { fault, answered: Number(answered), dropped: Object.fromEntries(dropped) };
}

export function interfaceXml(name, more = '') {
  const type = `<type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:ethernetCsmacd</type>`;
  return `<interfaces xmlns="${IETF}-interfaces"><interface><name>${name}</name>${type}${more}</interface></interfaces>`;
}

export const keyChains = (...chains) =>
  `<key-chains xmlns="${IETF}-key-chain">${xml({ 'key-chain': chains })}</key-chains>`;

export const key = (id, algorithm, keystring, lifetime) => ({
  'key-id': id,
  lifetime,
  'crypto-algorithm': algorithm,
  'key-string': { keystring },
});

/** A Detection Time of 3 s, which a busy test machine does not reach by accident. */
export const CALM = { 'local-multiplier': 60, 'min-interval': 50_000 };

export const hop = (name, destination, more) => ({ interface: name, 'dest-addr': destination, ...CALM, ...more });
export const group = (source, destination, more) => ({
  'source-addr': source,
  'dest-addr': destination,
  'rx-ttl': 1,
  ...CALM,
  ...more,
});

/** The sessions of RFC 9314's two lists, each with the members of its containers beside its own. */
export async function sessionsOf(client) {
  const reply = await client.get(`/${BFD}`);
  const multihop = reply
    .all(`${BFD}/ip-mh/session-groups/session-group`)
    .map((each) => ({ ...each, ...each.sessions }));
  return [...reply.all(`${BFD}/ip-sh/sessions/session`), ...multihop].map((session) => ({
    ...session,
    ...session['session-running'],
    ...session['session-statistics'],
    ...session.health,
  }));
}

export async function summaryOf(client, below = '') {
  const path = `${BFD}${below}/summary`;
  const [summary] = (await client.get(`/${path}`)).all(path);
  return ['', '-up', '-down', '-admin-down'].map((suffix) => Number(summary[`number-of-sessions${suffix}`]));
}

export async function dropsOf(client) {
  const dropped = (await client.get('/bfd/dropped')).all('bfd/dropped');
  return Object.fromEntries(dropped.map(({ reason, packets }) => [reason, Number(packets)]));
}

/** Asserts the named members only. A pattern must match, and a number is compared with its text. */
export function assertHas(actual, expected) {
  for (const [name, value] of Object.entries(expected)) {
    const message = `${name} should be ${value} in ${JSON.stringify(actual)}`;
    if (value instanceof RegExp) assert.match(actual[name] ?? '', value, message);
    else assert.equal(String(actual[name]), String(value), message);
  }
}

/** Waits until every session, or every one to `destination`, has these members. Returns those sessions. */
export const settled = (client, expected, destination) =>
  until(async () => {
    const sessions = (await sessionsOf(client)).filter((each) => !destination || each['dest-addr'] === destination);
    assert.notEqual(sessions.length, 0);
    for (const session of sessions) assertHas(session, expected);
    return sessions;
  });

export const IS_UP = { 'local-state': 'up', 'remote-state': 'up' };

/** An SRGB and so many entries of a mapping server, as a large edit that has nothing to do with BFD. */
export function mappings(count, first = 0) {
  const algorithm = `<algorithm xmlns:c="${IETF}-segment-routing-common">c:prefix-sid-algorithm-shortest-path</algorithm>`;
  const entries = Array.from({ length: count }, (_, i) => first + i).map(
    (i) =>
      `<mapping-entry><prefix>10.${i >> 16}.${(i >> 8) & 255}.${i & 255}/32</prefix>${algorithm}<start-sid>${i}</start-sid></mapping-entry>`,
  );
  return `<routing xmlns="${IETF}-routing"><segment-routing xmlns="${IETF}-segment-routing">
    <sr-mpls xmlns="${IETF}-segment-routing-mpls">
    <bindings><mapping-server><policy><name>load</name><entries>${entries.join('')}</entries></policy></mapping-server></bindings>
    <srgb><srgb><lower-bound>16000</lower-bound><upper-bound>215999</upper-bound></srgb></srgb>
    </sr-mpls></segment-routing></routing>`;
}
