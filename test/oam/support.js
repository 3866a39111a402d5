/** What the tests of monitoring say to a node and ask of it. Each takes a client, or the promise of one. */
import assert from 'node:assert/strict';
import { until } from '../support/until.js';

export const OAM = 'xmlns="urn:sr-agent:yang:sr-agent-oam"';
export const PATHS = 'xmlns="urn:sr-agent:yang:sr-agent-paths"';
export const SPRING = 'xmlns="urn:ietf:params:xml:ns:yang:ietf-spring"';

export const list = (value) => [value ?? []].flat();
export const edit = async (client, xml) => (await client).editConfig(xml);
export const subscribe = async (client) => (await client).subscribe();
export const oam = (xml) => `<oam ${OAM}>${xml}</oam>`;
export const tunnel = (name, xml, attributes = '') =>
  `<tunnel ${SPRING} ${attributes}><name>${name}</name>${xml}</tunnel>`;
export const monitoring = (xml, attributes = '') => `<monitoring ${OAM} ${attributes}>${xml}</monitoring>`;

/** Each is the XML of one segment, such as `<node>B</node>`. */
export const segments = (...items) =>
  items.map((item, at) => `<segment><position>${at + 1}</position>${item}</segment>`).join('');

export function setEnabled(client, name, enabled) {
  const entry = `<interface><name>${name}</name><enabled>${enabled}</enabled></interface>`;
  return edit(client, `<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">${entry}</interfaces>`);
}

export const call = async (client, operation, xml) => (await client).rpc(`<${operation} ${OAM}>${xml}</${operation}>`);

export async function tunnelOf(client, name) {
  return (await (await client).get(tunnel(name, ''))).data.tunnel;
}

export const monitorOf = async (client, name) => (await tunnelOf(client, name)).monitoring.state;

export async function policyOf(client, name) {
  const reply = await (await client).get(`<policies ${PATHS}><policy><name>${name}</name></policy></policies>`);
  return reply.data.policies.policy;
}

export const egressSessions = async (client) => (await (await client).get(oam('<egress/>'))).all('oam/egress/session');

/** The session that answers the monitor of a tunnel. */
export async function egressSessionOf(ingress, name, egress) {
  const discriminator = (await monitorOf(ingress, name))['local-discriminator'];
  return (await egressSessions(egress)).find((each) => each['ingress-discriminator'] === discriminator);
}

/** A Poll that the ingress starts just after a cut runs out as the egress notices, and then either names the cause. */
export const WITHOUT_POLLS = monitoring('<bfd><liveness-interval>0</liveness-interval></bfd>');

export async function responderCounts(client) {
  return (await (await client).get(oam('<responder/>'))).data.oam.responder.statistics;
}

/** Only the members that `expected` has, at any depth, are compared. */
export function assertHas(actual, expected) {
  const cut = (value, shape) => {
    if (typeof shape !== 'object' || typeof value !== 'object') return value;
    if (Array.isArray(shape)) return list(value).map((item, at) => cut(item, shape[at]));
    return Object.fromEntries(Object.keys(shape).map((name) => [name, cut(value[name], shape[name])]));
  };
  assert.deepEqual(cut(actual, expected), expected, `${JSON.stringify(actual)} lacks ${JSON.stringify(expected)}`);
}

/** Waits until what `read` gives has those members, and returns it. */
export function becomes(read, expected) {
  return until(async () => {
    const actual = await read();
    assertHas(actual, expected);
    return actual;
  });
}

/** Waits for a notification of this name that has those members. */
export function notified(queue, name, expected) {
  const matches = ({ data }) => {
    try {
      assertHas(data, expected);
      return true;
    } catch {
      return false;
    }
  };
  return until(() => {
    const candidates = queue.received.filter((each) => each.name === name);
    return (
      candidates.find(matches) ??
      assert.fail(`no such ${name} among ${JSON.stringify(candidates.map(({ data }) => data))}`)
    );
  });
}
