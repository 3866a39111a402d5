import assert from 'node:assert/strict';
import { bfd, group } from '../bfd/netconf.js';
import { connectAs, IETF, interfaces, loopback, routerId, SN } from '../netconf/support.js';
import { starter } from '../support/node.js';
import { rfc } from '../support/sr-xml.js';

const YP = `xmlns:yp="${IETF}ietf-yang-push" xmlns:ds="${IETF}ietf-datastores"`;
const SR_MPLS = '/ietf-routing:routing/ietf-segment-routing:segment-routing/ietf-segment-routing-mpls:sr-mpls';

const xpath = (text) => `<yp:datastore-xpath-filter>${text}</yp:datastore-xpath-filter>`;
const periodic = (period, more = '') => `<yp:periodic><yp:period>${period}</yp:period>${more}</yp:periodic>`;
const onChange = (more = '') => `<yp:on-change>${more}</yp:on-change>`;
const NO_SYNC = '<yp:sync-on-start>false</yp:sync-on-start>';
const dampening = (period) => `<yp:dampening-period>${period}</yp:dampening-period>`;

async function establish(client, datastore, ...terms) {
  const request = `<establish-subscription ${SN} ${YP}><yp:datastore>ds:${datastore}</yp:datastore>${terms.join('')}</establish-subscription>`;
  return (await client.rpc(request)).text('id');
}

const modify = (client, id, ...terms) =>
  client.rpc(`<modify-subscription ${SN} ${YP}><id>${id}</id>${terms.join('')}</modify-subscription>`);
const contents = async (client) => (await client.notifications.next('push-update')).data['datastore-contents'];

async function nextPatch(client) {
  const patch = (await client.notifications.next('push-change-update')).data['datastore-changes']['yang-patch'];
  return { id: patch['patch-id'], edits: [patch.edit].flat() };
}

async function editThat(client, fits) {
  for (;;) {
    const edit = (await nextPatch(client)).edits.find(fits);
    if (edit) return edit;
  }
}

describe('YANG-Push', () => {
  const start = starter();
  const config = routerId('192.0.2.1');

  it('sends the selected data periodically, until the subscription is deleted', async () => {
    const { client } = await start.node({ config });
    const id = await establish(client, 'running', xpath('/routing/router-id'), periodic(10));
    for (let count = 0; count < 3; count++)
      assert.deepEqual(await contents(client), { routing: { 'router-id': '192.0.2.1' } });
    await modify(client, id, xpath('/tunnel'));
    while ((await contents(client)) !== '');
    const [state] = (await client.get('/subscriptions')).all('subscriptions/subscription');
    assert.deepEqual([state.periodic, state['datastore-xpath-filter']], [{ period: '10' }, '/tunnel']);
    await client.rpc(`<delete-subscription ${SN}><id>${id}</id></delete-subscription>`);
    assert.deepEqual((await client.get('/subscriptions')).all('subscriptions'), []);
  });

  it('waits for the anchor time', async () => {
    const { client } = await start.node({ config });
    const anchor = Date.now() + 300;
    await establish(
      client,
      'operational',
      xpath('/routing/router-id'),
      periodic(30, `<yp:anchor-time>${new Date(anchor + 300_000).toISOString()}</yp:anchor-time>`),
    );
    assert.ok(Date.parse((await client.notifications.next('push-update')).eventTime) >= anchor - 2);
  });

  it('synchronizes, then sends numbered patches of configuration, and resynchronizes', async () => {
    const { client } = await start.node({ config });
    const id = await establish(
      client,
      'running',
      '<yp:datastore-subtree-filter><routing/></yp:datastore-subtree-filter>',
      onChange(),
    );
    assert.deepEqual(await contents(client), { routing: { 'router-id': '192.0.2.1' } });
    const change = async (address) => (await client.editConfig(routerId(address)), nextPatch(client));
    const edit = {
      'edit-id': 'edit1',
      operation: 'replace',
      target: '/ietf-routing:routing/router-id',
      value: { 'router-id': '192.0.2.2' },
    };
    assert.deepEqual(await change('192.0.2.2'), { id: '0', edits: [edit] });
    assert.equal((await change('192.0.2.3')).id, '1');
    await client.rpc(`<resync-subscription xmlns="${IETF}ietf-yang-push"><id>${id}</id></resync-subscription>`);
    assert.deepEqual(await contents(client), { routing: { 'router-id': '192.0.2.3' } });
    assert.equal((await change('192.0.2.4')).id, '0');
  });

  it('holds changes back for the dampening period, and then sends the last value', async () => {
    const { client } = await start.node({ config });
    const id = await establish(client, 'running', onChange(NO_SYNC + dampening(360_000)));
    await client.editConfig(routerId('192.0.2.2'));
    await nextPatch(client);
    for (const last of [3, 4, 5]) await client.editConfig(routerId(`192.0.2.${last}`));
    assert.deepEqual(client.notifications.received, []);
    await modify(client, id, onChange(dampening(5)));
    assert.deepEqual(
      (await nextPatch(client)).edits.map(({ value }) => value),
      [{ 'router-id': '192.0.2.5' }],
    );
  });

  it('follows the SID database', async () => {
    const { client } = await start.node({
      config: rfc.wrap(rfc.srgb([16000, 16999]), rfc.mappings(rfc.entry('10.0.0.2/32', 5))),
    });
    await establish(client, 'operational', xpath('//sid-db'), onChange(NO_SYNC));
    const row = (last) => `${SR_MPLS}/sid-db/sid=10.0.0.${last}%2F32,5,0.0.0.0,direct,binding-tlv`;
    await client.editConfig(rfc.wrap(rfc.mappings(rfc.entry('10.0.0.1/32', 5))));
    const { edits } = await nextPatch(client);
    assert.deepEqual(
      edits.map(({ operation, target }) => [operation, target]),
      [
        ['create', row(1)],
        ['replace', `${row(2)}/used`],
      ],
    );
    assert.deepEqual([edits[0].value.sid.used, edits[1].value.used], ['true', 'false']);
    await client.editConfig(rfc.wrap(rfc.mappings(rfc.entry('10.0.0.1/32', undefined, undefined, 'delete'))));
    assert.equal((await editThat(client, ({ operation }) => operation === 'delete')).target, row(1));
  });

  it('follows a BFD session up and down', async () => {
    const session = (from, to) => bfd({ multihop: group(`127.3.0.${from}`, `127.3.0.${to}`) });
    const { client } = await start.node({ config: session(1, 2) });
    await establish(client, 'operational', xpath('//session-running/local-state'), onChange());
    const peer = await start.node({ config: session(2, 1) });
    await editThat(client, ({ value }) => JSON.stringify(value).includes('"local-state":"up"'));
    await peer.close();
    await editThat(client, ({ value }) => JSON.stringify(value).includes('"local-state":"down"'));
  });

  it('follows a tunnel up and down', async () => {
    const lab = await start.lab('nodes: { A: { tunnels: { t: { segments: [B] } } }, B: }\nlinks: [[A, B]]');
    const client = await lab.client('A');
    await establish(client, 'operational', xpath('/tunnel/state'), onChange());
    assert.equal((await contents(client)).tunnel.state['oper-state'], 'up');
    for (const [enabled, state] of [
      [false, 'down'],
      [true, 'up'],
    ]) {
      await client.editConfig(interfaces(`<interface><name>to-B</name><enabled>${enabled}</enabled></interface>`));
      const edit = await editThat(
        client,
        ({ target }) => target === '/ietf-spring:tunnel=t/sr-agent-paths:state/oper-state',
      );
      assert.deepEqual(edit.value, { 'oper-state': state });
    }
  });

  it('follows a filter in /filters until that is deleted', async () => {
    const named = (content, attribute = '') =>
      `<filters ${SN}><selection-filter xmlns="${IETF}ietf-yang-push" ${attribute}><filter-id>f</filter-id>${content}</selection-filter></filters>`;
    const select = (xml) => named(`<datastore-subtree-filter>${xml}</datastore-subtree-filter>`);
    const { client } = await start.node({ config: config + select(`<tunnel xmlns="${IETF}ietf-spring"/>`) });
    await establish(client, 'running', '<yp:selection-filter-ref>f</yp:selection-filter-ref>', onChange());
    assert.equal(await contents(client), '');
    await client.editConfig(select(`<routing xmlns="${IETF}ietf-routing"/>`));
    assert.equal((await client.notifications.next('subscription-modified')).data['selection-filter-ref'], 'f');
    assert.deepEqual(await contents(client), { routing: { 'router-id': '192.0.2.1' } });
    await client.editConfig(named('', 'nc:operation="delete"'));
    assert.match((await client.notifications.next('subscription-terminated')).data.reason, /filter-unavailable/);
  });

  it('never pushes a secret to a user without the right', async () => {
    const chain = (secret) =>
      `<key-chains xmlns="${IETF}ietf-key-chain"><key-chain><name>k</name><description>${secret.length}</description><key><key-id>1</key-id>` +
      `<crypto-algorithm>sha-1</crypto-algorithm><key-string><keystring>${secret}</keystring></key-string></key></key-chain></key-chains>`;
    const node = await start.node({ config: chain('secret') });
    const client = await connectAs(node, 'guest');
    await establish(client, 'running', onChange());
    await node.client.editConfig(chain('another secret'));
    const seen = JSON.stringify([await contents(client), await nextPatch(client), (await client.get()).xml]);
    assert.match(seen, /crypto-algorithm/);
    assert.doesNotMatch(seen, /secret/);
    assert.match((await node.client.getConfig()).xml, /another secret/);
  });

  it('loses no change while it is suspended', async () => {
    const node = await start.node({ config, limits: { 'subscriber-queue-bytes': 1 } });
    const { client } = node;
    await establish(client, 'running', xpath('/interfaces'), onChange(NO_SYNC));
    const editor = await node.connect();
    const { stream } = client.subsystem;
    stream.pause();
    const names = Array.from({ length: 12 }, (_, at) => `lo${at}`);
    for (const name of names) await editor.editConfig(interfaces(loopback(name, 'x'.repeat(500_000))));
    stream.resume();
    await client.notifications.next('subscription-suspended');
    await client.notifications.next('subscription-resumed');
    const seen = [];
    for (let id = 0; seen.length < names.length; id++) {
      const patch = await nextPatch(client);
      assert.equal(patch.id, String(id));
      seen.push(...patch.edits.map(({ value }) => value.interface.name));
    }
    assert.deepEqual(seen, names);
  });

  it('terminates a subscription whose filter has become too costly, and the session goes on', async () => {
    const { client } = await start.node({ limits: { 'xpath-seconds': 0.5 } });
    // The cost comes from the data. Each level of depth also costs a walk of the schema, within the same limit.
    const costly = xpath(`/interfaces/interface[${'//*['.repeat(4)}1=0${']'.repeat(4)}]`);
    const ids = [
      await establish(client, 'running', costly, onChange(NO_SYNC)),
      await establish(client, 'running', costly, periodic(10)),
    ];
    await client.editConfig(interfaces(...Array.from({ length: 100 }, (_, at) => loopback(`lo${at}`))));
    const next = async () => (await client.notifications.next('subscription-terminated')).data;
    const ended = [await next(), await next()];
    assert.deepEqual(ended.map(({ id }) => id).sort(), ids.map(String));
    for (const { reason } of ended) assert.match(reason, /:filter-unavailable$/);
    assert.deepEqual((await client.get('/subscriptions')).all('subscriptions'), []);
  });

  it('refuses what it cannot do, with the reason and a hint', async () => {
    const { client } = await start.node({ limits: { 'message-bytes': 4096 } });
    const refused = (datastore, ...terms) => establish(client, datastore, ...terms).then(assert.fail, (error) => error);
    const hint = ({ info }) => info['establish-subscription-datastore-error-info'];
    const short = await refused('running', periodic(1));
    assert.deepEqual([short.appTag, hint(short)], ['ietf-yang-push:period-unsupported', { 'period-hint': '10' }]);
    assert.match(hint(await refused('running', xpath('/a['), onChange()))['filter-failure-hint'], /character 4/);
    assert.equal(
      (await refused('running', '<yp:selection-filter-ref>x</yp:selection-filter-ref>', onChange())).tag,
      'invalid-value',
    );
    assert.equal((await refused('startup', periodic(100))).appTag, 'ietf-yang-push:datastore-not-subscribable');
    assert.equal((await refused('candidate', onChange())).appTag, 'ietf-yang-push:on-change-unsupported');
    assert.equal((await refused('operational', periodic(100))).appTag, 'ietf-yang-push:update-too-big');
    assert.deepEqual(hint(await refused('operational', onChange())), { 'kilobytes-limit': '4' });
    assert.equal((await refused('running')).tag, 'missing-element');
    const id = await establish(client, 'running', periodic(100));
    await assert.rejects(modify(client, id, onChange()), { tag: 'invalid-value' });
    assert.equal((await client.get('/subscriptions')).all('subscriptions/subscription').length, 1);
  });
});
