import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { rfc } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { connectAs, IETF, interfaces, loopback, routerId, routerIdOf } from './support.js';

const ENTRY = 'routing/segment-routing/sr-mpls/bindings/mapping-server/policy/entries/mapping-entry';
const mappings = (...entries) => rfc.wrap(rfc.mappings(...entries));
const withRange = (range) => mappings(rfc.entry('198.51.100.0/32', 100).replace('</mapping-entry>', `${range}$&`));

describe('NETCONF operations', () => {
  const start = starter(after);
  let node, client;
  before(async () => ({ client } = node = await start.node()));
  beforeEach(async () => {
    await client.discardChanges();
    await client.copyConfig(
      routerId('192.0.2.1') + rfc.wrap(rfc.srgb([16000, 23999]), rfc.mappings(rfc.entry('198.51.100.0/32', 100, 4))),
      'running',
    );
  });
  const range = async (options) => (await client.getConfig(`/${ENTRY}`, options)).text(`${ENTRY}/range`);

  describe('edit-config', () => {
    it('deletes a number that is given without a value, and then finds it missing', async () => {
      await client.editConfig(withRange('<range nc:operation="delete"/>'));
      assert.equal(await range(), undefined);
      await assert.rejects(client.editConfig(withRange('<range nc:operation="delete"/>')), {
        tag: 'data-missing',
        path: /198\.51\.100\.0\/32.*:range$/,
      });
    });

    it('does not ignore an operation attribute in no namespace', async () => {
      await client.editConfig(withRange('<range operation="delete">4</range>'));
      assert.equal(await range(), undefined);
    });

    it('refuses a list entry without its key', () =>
      assert.rejects(client.editConfig(interfaces('<interface><description>x</description></interface>')), {
        tag: 'missing-element',
        info: { 'bad-element': 'name' },
      }));

    it('gives the path with its keys and prefixes, the value and the range of a bad number', async () => {
      const error = await client
        .editConfig(mappings(rfc.entry('198.51.100.9/32', 4294967296)))
        .then(assert.fail, (thrown) => thrown);
      assert.equal(error.tag, 'invalid-value');
      assert.match(error.message, /4294967296.*4294967295/s);
      assert.match(error.path, /:name='p'.*:prefix='198\.51\.100\.9\/32'.*:start-sid$/);
      const [startTag] = /<error-path[^>]*>/.exec(error.xml);
      for (const [, prefix] of error.path.matchAll(/([a-z][\w-]+):[a-z]/g))
        assert.ok(startTag.includes(`xmlns:${prefix}=`), prefix);
    });

    it('does not write a leaf without an operation under default-operation none', async () => {
      await client.editConfig(routerId('192.0.2.9'), { defaultOperation: 'none' });
      assert.equal(await routerIdOf(client), '192.0.2.1');
    });

    it('changes nothing with test-only, or on an error with rollback-on-error', async () => {
      await client.editConfig(routerId('192.0.2.9'), { testOption: 'test-only' });
      const mixed = routerId('192.0.2.9') + mappings(rfc.entry('198.51.100.0/32', 100, 4, 'create'));
      await assert.rejects(client.editConfig(mixed, { errorOption: 'rollback-on-error' }), { tag: 'data-exists' });
      assert.equal(await routerIdOf(client), '192.0.2.1');
      await assert.rejects(client.editConfig(mixed, { errorOption: 'continue-on-error' }), { tag: 'data-exists' });
      assert.equal(await routerIdOf(client), '192.0.2.9');
    });
  });

  describe('filters', () => {
    beforeEach(() => client.editConfig(interfaces(loopback('lo1', 'one'), loopback('lo2', 'two'))));

    it('select nothing when empty', async () => assert.deepEqual((await client.get('')).data, {}));

    it('select whole entries by content matches alone', async () => {
      const reply = await client.getConfig(interfaces('<interface><description>two</description></interface>'));
      assert.deepEqual(reply.all('interfaces/interface').map(Object.keys), [['name', 'description', 'type']]);
    });

    it('match any namespace when they have none', async () => {
      assert.deepEqual((await client.getConfig('<interfaces xmlns=""/>')).texts('interfaces/interface/name'), [
        'lo1',
        'lo2',
      ]);
    });

    it('return state beside a configuration leaf that matched', async () => {
      const reply = await client.get(interfaces('<interface><description>two</description><oper-status/></interface>'));
      assert.deepEqual(reply.all('interfaces/interface').map(Object.keys), [['name', 'description', 'oper-status']]);
    });
  });

  it('reports defaults as with-defaults asks', async () => {
    await client.editConfig(interfaces(loopback('lo1')));
    const enabled = (withDefaults) => client.getConfig('/interfaces/interface/enabled', { withDefaults });
    assert.deepEqual((await enabled('explicit')).data, {});
    assert.equal((await enabled('report-all')).text('interfaces/interface/enabled'), 'true');
    assert.match(
      (await enabled('report-all-tagged')).xml,
      /urn:ietf:params:xml:ns:netconf:default:1\.0.*:default="true"/,
    );
  });

  describe('locks', () => {
    it('keep others out, and name their holder', async () => {
      const other = await node.connect();
      await other.lock();
      await assert.rejects(client.lock(), { tag: 'lock-denied', info: { 'session-id': String(other.sessionId) } });
      await assert.rejects(client.editConfig(routerId('192.0.2.9')), { tag: 'in-use' });
      await assert.rejects(client.unlock());
      await other.close();
      await client.lock();
      await client.unlock();
    });

    it('go with a holder that disconnects, and so do its changes to the candidate', async () => {
      const other = await node.connect();
      await other.lock('candidate');
      await other.editConfig(routerId('192.0.2.9'), { target: 'candidate' });
      await other.destroy();
      await until(() => client.lock('candidate'));
      assert.equal(await routerIdOf(client, 'candidate'), '192.0.2.1');
      await client.unlock('candidate');
    });

    it('are free when kill-session answers, and its confirmed commit is undone', async () => {
      const other = await node.connect();
      await other.lock();
      await other.editConfig(routerId('192.0.2.9'), { target: 'candidate' });
      await other.commit({ confirmed: true });
      await assert.rejects(client.killSession(client.sessionId), { tag: 'invalid-value' });
      await client.killSession(other.sessionId);
      assert.equal(await routerIdOf(client), '192.0.2.1');
      await client.editConfig(routerId('192.0.2.2'));
      assert.match((await other.closed).message, new RegExp(`killed by session ${client.sessionId}`));
    });
  });

  describe('confirmed commit', () => {
    const commit = async (session, id, options) => {
      await session.editConfig(routerId(id), { target: 'candidate' });
      await session.commit({ confirmed: true, ...options });
    };

    it('goes back to before the first when a second one times out', async () => {
      await commit(client, '192.0.2.2');
      await commit(client, '192.0.2.3', { confirmTimeout: 1 });
      await until(async () => assert.equal(await routerIdOf(client), '192.0.2.1'));
    });

    it('outlives its session with persist, and is confirmed or cancelled by its token', async () => {
      const other = await node.connect();
      await commit(other, '192.0.2.2', { persist: 'token' });
      await other.close();
      await assert.rejects(client.commit({ persistId: 'guess' }), { tag: 'invalid-value' });
      await client.commit({ persistId: 'token' });
      await commit(client, '192.0.2.3', { persist: 'again' });
      await client.cancelCommit('again');
      assert.equal(await routerIdOf(client), '192.0.2.2');
    });

    it('is rolled back by a restart', async () => {
      const dataDir = tempDir();
      const first = await start.node({ dataDir, config: routerId('192.0.2.1') });
      await commit(first.client, '192.0.2.2', { persist: 'token' });
      await first.close();
      assert.equal(await routerIdOf((await start.node({ dataDir })).client), '192.0.2.1');
    });
  });

  describe('NMDA', () => {
    const NMDA = `xmlns="${IETF}ietf-netconf-nmda"`;
    const datastore = (name) => `<datastore ${NMDA} xmlns:d="${IETF}ietf-datastores">d:${name}</datastore>`;
    const editData = (name) =>
      client.rpc(`<edit-data ${NMDA}>${datastore(name)}<config>${routerId('192.0.2.8')}</config></edit-data>`);

    it('edits, validates and locks a datastore that is named by its identity', async () => {
      await client.rpc(`<lock><target>${datastore('candidate')}</target></lock>`);
      await editData('candidate');
      await client.rpc(`<validate><source>${datastore('candidate')}</source></validate>`);
      await client.commit();
      await client.rpc(`<unlock><target>${datastore('candidate')}</target></unlock>`);
      const reply = await client.getData('/routing/router-id', { datastore: 'intended' });
      assert.equal(reply.root.children[0].namespace, `${IETF}ietf-netconf-nmda`);
      assert.equal(reply.text('routing/router-id'), '192.0.2.8');
    });

    it('validates intended, and neither edits nor locks it or operational', async () => {
      await client.rpc(`<validate><source>${datastore('intended')}</source></validate>`);
      for (const name of ['intended', 'operational', 'dynamic']) {
        await assert.rejects(editData(name), { tag: 'invalid-value' });
        await assert.rejects(client.rpc(`<lock><target>${datastore(name)}</target></lock>`), { tag: 'invalid-value' });
      }
    });

    it('passes on config-filter, max-depth, with-origin and the origin filters', async () => {
      const srMpls = async (options) =>
        (await client.getData('/routing/segment-routing', options)).all('routing/segment-routing/sr-mpls')[0];
      assert.deepEqual(Object.keys(await srMpls({ configFilter: false })), ['label-blocks', 'sid-db']);
      assert.equal((await srMpls({ maxDepth: 3 })).srgb, '');
      assert.match((await client.getData('/routing/router-id', { withOrigin: true })).xml, /:origin="[\w-]+:intended"/);
      const byOrigin = (name) =>
        client.rpc(
          `<get-data ${NMDA}>${datastore('operational')}<xpath-filter>/routing/router-id</xpath-filter><${name} xmlns:o="${IETF}ietf-origin">o:intended</${name}></get-data>`,
        );
      assert.equal((await byOrigin('origin-filter')).text('routing/router-id'), '192.0.2.1');
      assert.equal((await byOrigin('negated-origin-filter')).text('routing/router-id'), undefined);
    });
  });

  it('asks access control before an operation', async () => {
    const guest = await connectAs(node, 'guest');
    assert.equal(await routerIdOf(guest), '192.0.2.1');
    await assert.rejects(guest.killSession(client.sessionId), { tag: 'access-denied' });
    await assert.rejects(guest.editConfig(routerId('192.0.2.9')), { tag: 'access-denied' });
    await guest.rpc('<close-session/>');
  });

  it('copies to, reads and deletes the startup datastore, where there is one', async () => {
    const { client: own } = await start.node({ startup: true });
    assert.ok(own.capabilities.includes('urn:ietf:params:netconf:capability:startup:1.0'));
    await own.editConfig(routerId('192.0.2.2'));
    assert.equal(await routerIdOf(own, 'startup'), undefined);
    await own.copyConfig('running', 'startup');
    assert.equal(await routerIdOf(own, 'startup'), '192.0.2.2');
    await own.deleteConfig('startup');
    assert.equal(await routerIdOf(own, 'startup'), undefined);
  });
});
