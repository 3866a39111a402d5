/** The notifications of the engine, against rules that hide the data that they name. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { modelOptions } from '#dist/agent/models.js';
import { SYSTEM } from '#dist/datastore/index.js';
import { engineBinding } from '#dist/models/index.js';
import { opener } from '../datastore/support.js';
import { offlineEngine } from '../engine/rig.js';
import { ROOT } from '../support/docs.js';

async function allMentions(set) {
  const [engine, context] = await offlineEngine();
  engine.close();
  return engineBinding(engine, { ...context, set, reporter: {} }).mentions;
}

const PROTOCOL = '/ietf-routing:routing/control-plane-protocols/control-plane-protocol';
const POLICY = '/sr-agent-paths:policies/policy';
const BFD = `${PROTOCOL}/ietf-bfd:bfd`;
const ISIS = `${PROTOCOL}/ietf-isis:isis`;
const OSPF = `${PROTOCOL}/ietf-ospf:ospf/areas/area/interfaces/interface`;
const INTERFACE = '/ietf-interfaces:interfaces/interface';
const instance = { 'routing-protocol-name': 'core' };
const list = { policy: 'p', 'candidate-path': 'c', 'segment-list': 'l' };

/** An event, and the rules that each must hide it. The same rules with other keys must not. */
const CASES = [
  ['/sr-agent-history:finding-raised', { id: 'a' }, "/sr-agent-audit:audit/findings/finding[id='a']"],
  ['/sr-agent-history:finding-cleared', { id: 'a' }, '/sr-agent-audit:audit'],
  ['/sr-agent-history:domain-change', { source: 'static', scope: '' }, '/sr-agent-topology:topology/node'],
  [
    '/sr-agent-history:domain-change',
    { source: 'core', scope: 'level-2' },
    '/sr-agent-igp:igp/instances/instance/routers',
    '/sr-agent-topology:topology/database',
    "/sr-agent-audit:audit/coverage/scope[source='core'][name='level-2']",
  ],
  ['/sr-agent-history:coverage-change', { state: 'blind' }, '/sr-agent-audit:audit/coverage'],
  ['/sr-agent-history:events-omitted', { changes: 1 }, '/sr-agent-audit:audit'],
  [
    '/sr-agent-paths:policy-event',
    { name: 'p', 'active-candidate-path': 'c' },
    `${POLICY}[name='p']`,
    `${POLICY}/candidate-path[name='c']`,
  ],
  [
    '/sr-agent-igp:flex-algo-event',
    { protocol: 'isis', instance: 'core', scope: 'level-2', algorithm: 128 },
    "/sr-agent-igp:igp/instances/instance/flex-algos/flex-algo[scope='level-2'][algorithm='128']",
  ],
  ['/sr-agent-oam:monitor-event', { tunnel: 't' }, "/ietf-spring:tunnel[name='t']"],
  ['/sr-agent-oam:verification-failed', list, `${POLICY}[name='p']`, `${POLICY}/candidate-path/segment-list[name='l']`],
  [
    '/sr-agent-oam:reverse-path-redirected',
    { ...list, to: 'b' },
    `${POLICY}/sr-agent-oam:monitoring/bfd/reverse-path[name='b']`,
  ],
  [
    '/sr-agent-bfd:bfd-state-change',
    { index: 1, interface: 'e' },
    "/sr-agent-bfd:bfd/session[index='1']",
    `${INTERFACE}[name='e']`,
  ],
  [
    '/ietf-bfd-ip-sh:singlehop-notification',
    { interface: 'e', 'dest-addr': '192.0.2.1' },
    `${INTERFACE}[name='e']`,
    `${BFD}/ietf-bfd-ip-sh:ip-sh/sessions/session[interface='e'][dest-addr='192.0.2.1']`,
  ],
  [
    '/ietf-bfd-ip-mh:multihop-notification',
    { 'source-addr': '192.0.2.2', 'dest-addr': '192.0.2.1' },
    `${BFD}/ietf-bfd-ip-mh:ip-mh/session-groups/session-group[source-addr='192.0.2.2'][dest-addr='192.0.2.1']`,
  ],
  ['/ietf-bfd-mpls:mpls-notification', { 'dest-addr': '192.0.2.1' }, `${BFD}/ietf-bfd-mpls:mpls/session-groups`],
  [
    '/ietf-isis:if-state-change',
    { ...instance, 'interface-name': 'e' },
    `${PROTOCOL}[type='ietf-isis:isis'][name='core']`,
    `${ISIS}/interfaces/interface[name='e']`,
  ],
  [
    '/ietf-isis:adjacency-state-change',
    { ...instance, 'interface-name': 'e', 'neighbor-system-id': '0000.0000.0001' },
    `${ISIS}/interfaces/interface/adjacencies`,
  ],
  [
    '/ietf-isis:lsp-generation',
    { ...instance, 'lsp-id': '0000.0000.0001.00-01' },
    `${ISIS}/database/levels/lsp[lsp-id='0000.0000.0001.00-01']`,
  ],
  [
    '/ietf-ospf:nbr-state-change',
    { ...instance, interface: { interface: 'e' }, 'neighbor-router-id': '192.0.2.1' },
    `${INTERFACE}[name='e']`,
    `${OSPF}[name='e']`,
    `${OSPF}/neighbors/neighbor[neighbor-router-id='192.0.2.1']`,
  ],
  [
    '/ietf-segment-routing-mpls:segment-routing-srgb-collision',
    { 'srgb-collisions': [{ 'routing-protocol': 'core', 'originating-rtr-id': '192.0.2.1' }] },
    "/sr-agent-igp:igp/instances/instance/routers/router[scope='level-2'][id='192.0.2.1']",
  ],
];

describe('the data that notifications name', () => {
  const open = opener();
  const openSet = async (set) => open({ ...modelOptions(set), bindings: [{ mentions: await allMentions(set) }] });

  it('keeps each from a user who may not read it, and from nobody else', async () => {
    const store = await openSet('rfc');
    async function isHeard(path, value, hidden) {
      const nacm = {
        groups: { group: [{ name: 'g', 'user-name': ['noc'] }] },
        'rule-list': [{ name: 'l', group: ['g'], rule: [{ name: 'r', path: hidden, action: 'deny' }] }],
      };
      await store.copy(SYSTEM, { json: JSON.stringify({ 'ietf-netconf-acm:nacm': nacm }) }, 'running');
      const event = await new Promise((resolve) => (store.notifications.on(resolve), store.notify(path, value)));
      return store.selectEvents({ user: 'noc' })(event) === event;
    }
    for (const [path, value, ...rules] of CASES) {
      for (const rule of rules) {
        assert.equal(await isHeard(path, value, rule), false, `${path} under ${rule}`);
        const other = rule.endsWith(']') ? rule.replace(/.'\]$/, "9']") : '/ietf-spring:segment';
        assert.equal(await isHeard(path, value, other), true, `${path} under ${other}`);
      }
    }
  });

  for (const set of ['rfc', 'draft']) {
    it(`is known for every notification of the ${set} models, and the manual lists them all`, async () => {
      const { schema } = await openSet(set);
      const ofProtocol = /netconf-notifications|nc-notifications|subscribed-notifications|yang-push|yang-library/;
      const events = schema.root.events.filter(({ kind, path }) => kind === 'notification' && !ofProtocol.test(path));
      const known = (await allMentions(set)).map(({ path }) => `/${schema.node(path).path.split('/')[1]}`);
      assert.deepEqual(known.sort(), events.map(({ path }) => path).sort());
      const page = fs.readFileSync(`${ROOT}/docs/notifications.md`, 'utf8');
      assert.deepEqual(
        events.map(({ name }) => name).filter((name) => !page.includes(`\`${name}\``)),
        [],
      );
    });
  }
});
