/** What users whom access control binds can do to the work of others, and learn of it. */
import assert from 'node:assert/strict';
import { policy, segments, tunnel, tunnelEvents } from '../paths/netconf.js';
import { starter } from '../support/node.js';
import { draft, rfc, rows, SIDS, SPRING } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { connectAs, IETF, interfaces, loopback, routerId, routerIdOf } from './support.js';

const nacm = (inside) => `<nacm xmlns="${IETF}ietf-netconf-acm">${inside}</nacm>`;
const group = (name, users = '') => `<groups><group><name>${name}</name>${users}</group></groups>`;
const MODULES = { rt: 'routing', if: 'interfaces', s: 'spring', sr: 'segment-routing', m: 'segment-routing-mpls' };
const PREFIXES =
  Object.entries({ ...MODULES, n: 'netconf-monitoring' })
    .map(([prefix, name]) => `xmlns:${prefix}="${IETF}ietf-${name}"`)
    .join(' ') + ' xmlns:p="urn:sr-agent:yang:sr-agent-paths"';

/** Rules for the user `noc`. */
function rules(action, ...paths) {
  const rule = (path, at) =>
    `<rule><name>${at}</name><path ${PREFIXES}>${path}</path><action>${action}</action></rule>`;
  const list = `<rule-list><name>noc</name><group>noc</group>${paths.map(rule).join('')}</rule-list>`;
  return nacm(group('noc', '<user-name>noc</user-name>') + list);
}
const tagged = (tag) => (error) => assert.equal(error.errors[0].tag, tag) ?? true;

describe("another user's confirmed commit", () => {
  const start = starter();
  const segment = (name) => `<segment ${SPRING}><name>${name}</name><type>node</type><scope>global</scope></segment>`;
  const pendingIn = async (client) =>
    (await client.get('/netconf-state/confirmed-commit')).all('netconf-state/confirmed-commit')[0];

  it('takes nothing along when a read-only user logs out', async () => {
    const node = await start.node();
    const reader = await connectAs(node, 'reader');
    await reader.commit({ confirmed: true });
    const chain = `<key-chains xmlns="${IETF}ietf-key-chain"><key-chain><name>k</name></key-chain></key-chains>`;
    await node.client.editConfig(routerId('192.0.2.1') + chain);
    await reader.close();
    assert.equal(await pendingIn(node.client), undefined);
    assert.equal(await routerIdOf(node.client), '192.0.2.1');
  });

  it('loses nothing at a restart if it persists, shows in state, and yields to admin', async () => {
    const dataDir = tempDir();
    const hold = async (node, user) => {
      const reader = await connectAs(node, user);
      await reader.commit({ confirmed: true, persist: 'mine', confirmTimeout: 4294967295 });
      await reader.close();
      return reader.sessionId;
    };
    const first = await start.node({ dataDir });
    await hold(first, 'reader');
    await first.client.editConfig(routerId('192.0.2.1'));
    await first.close();

    const node = await start.node({ dataDir });
    const { client } = node;
    assert.equal(await routerIdOf(client), '192.0.2.1');
    const id = await hold(node, 'viewer');
    const { 'rollback-time': time, ...pending } = await pendingIn(client);
    assert.deepEqual(pending, { username: 'viewer', 'session-id': String(id), persistent: 'true' });
    assert.ok(Math.abs(Date.parse(time) - Date.now() - 4294967295e3) < 60e3, time);
    await assert.rejects(client.lock(), /viewer has a persistent confirmed commit pending.*<cancel-commit>/);
    await client.cancelCommit();
    await client.lock();
    await client.commit();
  });

  it('keeps an edit beyond its rights, unless the agent chose a value for it beside the unconfirmed changes', async () => {
    const node = await start.node({ config: rules('permit', '/rt:routing') });
    const noc = await connectAs(node, 'noc');
    await noc.editConfig(rfc.wrap(rfc.srgb([16000, 16999])), { target: 'candidate' });
    await noc.commit({ confirmed: true });
    await node.client.editConfig(interfaces(loopback('lo')));
    await assert.rejects(node.client.editConfig(segment('s')), tagged('in-use'));
    await noc.cancelCommit();
    assert.deepEqual(Object.keys((await node.client.getConfig()).data), ['interfaces', 'nacm']);
  });

  it('keeps no edit that its rollback would bring into a conflict that is to be refused', async () => {
    const refusing = `<sids ${SIDS}><on-conflict>refuse</on-conflict></sids>`;
    const config = rules('permit', '/s:segment') + rfc.wrap(rfc.srgb([16000, 16999])) + segment('s') + refusing;
    const node = await start.node({ config });
    const noc = await connectAs(node, 'noc');
    await noc.editConfig(`<segment ${SPRING} nc:operation="delete"><name>s</name></segment>`, { target: 'candidate' });
    await noc.commit({ confirmed: true });
    const map = (sid) => node.client.editConfig(rfc.wrap(rfc.mappings(rfc.entry('10.0.0.1/32', sid))));
    await assert.rejects(map(0), tagged('in-use'));
    await map(1);
  });

  it('stores the SIDs that its rollback allocates', async () => {
    const dataDir = tempDir();
    const config = rules('permit', '/rt:routing') + rfc.wrap(rfc.srgb([16000, 16999]));
    const node = await start.node({ dataDir, config });
    const noc = await connectAs(node, 'noc');
    await noc.editConfig(rfc.wrap('<srgb nc:operation="delete"/>'), { target: 'candidate' });
    await noc.commit({ confirmed: true });
    for (const name of ['z', 'a']) await node.client.editConfig(segment(name));
    await noc.cancelCommit();
    const before = await rows(node.client, 'segment');
    assert.deepEqual(before.map(({ sid }) => sid).sort(), ['0', '1']);
    await node.close();
    assert.deepEqual(await rows((await start.node({ dataDir })).client, 'segment'), before);
  });

  it('is not undone by a user who may only kill sessions', async () => {
    const kill = '<rule><name>k</name><rpc-name>kill-session</rpc-name><action>permit</action></rule>';
    const node = await start.node({ config: rules('deny').replace('</rule-list>', `${kill}$&`) });
    const noc = await connectAs(node, 'noc');
    await node.client.editConfig(routerId('192.0.2.1'), { target: 'candidate' });
    await node.client.commit({ confirmed: true });
    await assert.rejects(noc.killSession(node.client.sessionId), tagged('access-denied'));
    await node.client.commit();
    await noc.killSession(node.client.sessionId);
  });
});

describe('a stored rule', () => {
  const start = starter();

  it('may name /schema-mounts, though nothing is ever there', async () => {
    const path = '/ietf-yang-schema-mount:schema-mounts';
    const prefix = `xmlns:ietf-yang-schema-mount="${IETF}ietf-yang-schema-mount"`;
    const node = await start.node({ config: rules('deny', path).replace('<path', `<path ${prefix}`) });
    const noc = await connectAs(node, 'noc');
    for (const client of [noc, node.client]) assert.equal((await client.get()).data['schema-mounts'], undefined);
  });
});

describe('the events of a user who may not read everything', () => {
  const start = starter();
  const path = { 'paths:segment-list': segments({ label: 16002 }) };

  /** All that the user hears of the work, live and in a replay alike. */
  async function heard(options, work, filter) {
    const node = await start.node(options);
    const startTime = new Date();
    const [live, late] = [await connectAs(node, 'noc'), await connectAs(node, 'late')];
    await node.client.editConfig(nacm(group('noc', '<user-name>late</user-name>')));
    const queue = await live.subscribe({ filter });
    await work(node.client, node);
    await node.client.editConfig(interfaces(loopback('the-end')));
    const upToTheEnd = async (events) => {
      const texts = [];
      while (!texts.at(-1)?.includes('the-end')) texts.push((await events.next()).xml);
      return texts;
    };
    const texts = await upToTheEnd(queue);
    const replayed = await upToTheEnd(await late.subscribe({ filter, startTime }));
    assert.deepEqual(replayed.slice(-texts.length), texts);
    return texts.join('\n');
  }

  it('tell that a commit was made, and of just those edits that a read would show', async () => {
    const text = await heard(
      { config: rules('deny', "/if:interfaces/if:interface[if:name='hidden']") },
      async (client) => {
        await client.editConfig(nacm(group('hidden')));
        await client.editConfig(interfaces(loopback('hidden'), loopback('a&lt;b')));
      },
    );
    assert.doesNotMatch(text, /hidden|netconf-acm/);
    assert.equal(text.match(/<netconf-config-change/g).length, 3);
    assert.match(text, /<target xmlns:ietf-interfaces=".*">\/ietf-interfaces:interfaces\/.*name='a&lt;b'\]<\/target>/);
  });

  it('name no tunnel or policy that is denied, and no filter can test for one', async () => {
    const config = rules('deny', "/s:tunnel[s:name='hidden']", "/p:policies/p:policy[p:name='hidden']");
    const work = async (client) => {
      await client.editConfig(tunnel('hidden', path) + tunnel('shown', path));
      await client.editConfig(
        tunnel('hidden', { $: 'delete' }) + policy('hidden', { color: 1, endpoint: '192.0.2.2' }),
      );
    };
    const text = await heard({ config }, work);
    assert.doesNotMatch(text, /hidden/);
    assert.equal(text.match(/<tunnels-event/g).length, 1);
    assert.match(text, /<tunnel><name>shown<\/name><creation\/><\/tunnel>/);
    const probe = "//*[contains(., 'hidden') or contains(., 'the-end')]";
    assert.equal((await heard({ config }, work, probe)).match(/<notification/g).length, 1);
  });

  for (const [models, { wrap, srgb, mappings, entry }, list] of [
    ['rfc', rfc, '/rt:routing/sr:segment-routing/m:sr-mpls/m:sid-db/m:sid'],
    ['draft', draft, '/rt:routing-state/rt:routing-instance/sr:segment-routing/sr:global-sid-list/sr:sid'],
  ]) {
    it(`name no prefix that the SID database hides, in the ${models} models`, async () => {
      const keys = {
        target: '10.9.9.9/32',
        sid: 200,
        source: '0.0.0.0',
        'source-protocol': 'direct',
        'binding-type': 'binding-tlv',
      };
      const predicates = Object.entries(keys).map(
        ([key, value]) => `[${models === 'rfc' ? 'm' : 'sr'}:${key}='${value}']`,
      );
      const config = wrap(srgb([16000, 16099])) + rules('deny', list + predicates.join(''));
      const text = await heard({ models, config }, async (client, node) => {
        const all = await (await node.connect()).subscribe({ filter: '/*[received-target]' });
        await client.editConfig(
          wrap(mappings(entry('10.9.9.9/32', 200), entry('10.0.0.1/32', 1), entry('10.0.0.2/32', 1))),
        );
        const names = [(await all.next()).name, (await all.next()).name].sort();
        assert.deepEqual(names, ['segment-routing-global-sid-collision', 'segment-routing-index-out-of-range']);
      });
      assert.deepEqual(text.match(/(?<=<)segment-routing-[\w-]+/g), ['segment-routing-global-sid-collision']);
    });
  }

  it('name no session that is hidden', async () => {
    const config = rules('deny', '/n:netconf-state/n:sessions');
    const text = await heard({ config }, async (_, node) => (await node.connect()).close());
    assert.doesNotMatch(text, /netconf-session/);
  });

  it('name no hidden session as the killer of another', async () => {
    const config = rules('deny', "/n:netconf-state/n:sessions/n:session[n:session-id='1']");
    const text = await heard({ config }, async (client, node) => {
      assert.equal(client.sessionId, 1);
      await client.killSession((await node.connect()).sessionId);
    });
    assert.match(text, /netconf-session-start/);
    assert.doesNotMatch(text, /killed-by/);
  });

  it('are ordered with the cause before its effects', async () => {
    const { client, connect } = await start.node();
    const events = await (await connect()).subscribe();
    const names = async (count) => (count ? [(await events.next()).name, ...(await names(count - 1))] : []);
    await client.editConfig(tunnel('t', path), { target: 'candidate' });
    await client.commit({ confirmed: true });
    await client.cancelCommit();
    const expected = ['netconf-confirmed-commit', 'netconf-config-change', 'tunnels-event'];
    assert.deepEqual(await names(6), [...expected, ...expected]);
    await client.editConfig(tunnel('t', path));
    assert.deepEqual([await names(1), await tunnelEvents(events, 1)], [['netconf-config-change'], ['t creation']]);
  });
});
