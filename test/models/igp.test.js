/** From the configuration of IS-IS and OSPF to intent, without an engine. */
import assert from 'node:assert/strict';
import { atOnce } from '#dist/common/steps.js';
import { modelOptions } from '#dist/agent/models.js';
import { SYSTEM } from '#dist/datastore/index.js';
import { igpReader } from '#dist/models/igp/index.js';
import { opener, refused } from '../datastore/support.js';

const INTERFACES = { interface: [{ name: 'e', type: 'iana-if-type:ethernetCsmacd' }] };
const BFD = { enabled: true, 'local-multiplier': 5, 'desired-min-tx-interval': 50_000 };

/** `module` qualifies the names that are identities in the rfc set, and enums in the draft set. */
const CONTENT = {
  isis: (module, more) => ({
    'area-address': ['49.0001'],
    'level-type': 'level-2',
    'system-id': 'AAAA.0000.0001',
    authentication: { key: 'hush', 'crypto-algorithm': `${module('ietf-key-chain')}hmac-sha-256` },
    interfaces: {
      interface: [{ name: 'e', 'interface-type': 'point-to-point', metric: { value: 7 }, bfd: BFD, ...more }],
    },
  }),
  ospf(module, more) {
    const authentication = { 'ospfv2-key': 'hush', 'ospfv2-crypto-algorithm': `${module('ietf-key-chain')}hmac-sha-1` };
    const interfaces = { interface: [{ name: 'e', cost: 7, 'hello-interval': 2, authentication, bfd: BFD, ...more }] };
    return { areas: { area: [{ 'area-id': '0.0.0.1', 'area-type': `${module('ietf-ospf')}stub-area`, interfaces }] } };
  },
};

const ROUTING = {
  rfc(protocol, more) {
    const type = { isis: 'ietf-isis:isis', ospf: 'ietf-ospf:ospfv2' }[protocol];
    const entry = {
      type,
      name: 'core',
      [`ietf-${protocol}:${protocol}`]: CONTENT[protocol]((name) => `${name}:`, more),
    };
    return { 'control-plane-protocols': { 'control-plane-protocol': [entry] } };
  },
  draft(protocol, more, keys) {
    const instance = { 'routing-instance': 'main', ...keys, ...CONTENT[protocol](() => '', more) };
    const entry =
      protocol === 'isis'
        ? { type: 'ietf-isis:isis', 'ietf-isis:isis': { instance: [instance] } }
        : { type: 'ospf:ospfv2', 'ospf:ospf': { instance: [{ af: 'ietf-routing:ipv4', ...instance }] } };
    return {
      'routing-instance': [{ name: 'main', 'routing-protocols': { 'routing-protocol': [{ name: 'core', ...entry }] } }],
    };
  },
};

describe('the intent of an IGP instance', () => {
  const open = opener();

  async function read(set, ...how) {
    const reader = igpReader(set);
    let intent;
    const prepare = (commit) => ((intent = atOnce(reader.read(commit))), () => undefined);
    const store = await open({ ...modelOptions(set), bindings: [{ watches: reader.watches, prepare }] });
    const data = { 'ietf-interfaces:interfaces': INTERFACES, 'ietf-routing:routing': ROUTING[set](...how) };
    await store.copy(SYSTEM, { json: JSON.stringify(data) }, 'running');
    return intent.instances[0];
  }

  /** Cloning fails on any other function. */
  function withoutOrigins({ interfaces, sr, ...intent }) {
    const plain = interfaces.map((iface) => ({ ...iface, origin: undefined, networkTypeOrigin: undefined }));
    return structuredClone({ ...intent, interfaces: plain, segmentRouting: sr.enabled });
  }

  for (const protocol of ['isis', 'ospf']) {
    it(`is the same plain data from both model sets, in ${protocol}`, async () => {
      const [rfc, draft] = [await read('rfc', protocol), await read('draft', protocol)];
      assert.deepEqual(withoutOrigins(draft.intent), withoutOrigins(rfc.intent));
      assert.deepEqual(draft.instance, { routingInstance: 'main', protocol, name: 'core' });
      const [iface] = draft.intent.interfaces;
      assert.deepEqual([iface.bfd.multiplier, iface.cost ?? iface.metrics[2]], [5, 7]);
      assert.ok(iface.origin().startsWith(draft.origin()));
      assert.match(iface.networkTypeOrigin(), /\/interfaces\/interface\[name='e'\]\/interface-type$/);
    });

    it(`is refused at the place in the draft's tree that is wrong, in ${protocol}`, async () => {
      await refused(read('draft', protocol, { bfd: { ...BFD, 'desired-min-tx-interval': 5 } }), {
        tag: 'invalid-value',
        path: /\/instance\[routing-instance='main'\].*\/interface\[name='e'\]\/bfd$/,
      });
      await refused(read('draft', protocol, {}, { 'routing-instance': 'other' }), {
        message: 'routing-instance must be main, which holds this protocol',
      });
    });
  }

  it("is refused for the draft's OSPF over IPv6", () =>
    refused(read('draft', 'ospf', {}, { af: 'ietf-routing:ipv6' }), { tag: 'operation-not-supported' }));
});
