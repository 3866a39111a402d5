import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseXml } from '#dist/netconf/client/index.js';
import { Notification } from '#dist/netconf/client/messages.js';
import { PatchedTree } from '#dist/netconf/client/push/patched-tree.js';
import { fixture, starter } from '../support/node.js';
import { check } from '../support/property.js';
import { IETF, interfaces, loopback, routerId } from './support.js';

const NAMES = ['a', 'b c', 'x/y,z=%', 'shop:staff', 'é&amp;'];
const top = (content) =>
  `<top xmlns="urn:example:shop" xmlns:s="urn:example:shop" xmlns:y="urn:ietf:params:xml:ns:yang:1">${content}</top>`;

/** Only `step` has an order. Containers without presence say nothing when they are empty. */
function normal({ name, children, text }) {
  const inner = children.map(normal).filter((each) => each !== '');
  const steps = inner.filter((each) => each.startsWith('step('));
  const content = [...inner.filter((each) => !steps.includes(each)).sort(), ...steps].join() || text;
  return content === '' && ['top', 'users', 'company', 'settings'].includes(name) ? '' : `${name}(${content})`;
}

describe("the client's mirror", () => {
  const start = starter();
  const user = (name, content, attributes = '') =>
    `<users><user${attributes}><name>${name}</name>${content}</user></users>`;
  const [name, small] = [fc.constantFrom(...NAMES), fc.nat(2)];
  const removal = fc.constantFrom('', ' nc:operation="remove"');
  const edits = fc.oneof(
    fc.tuple(name, removal).map(([n, r]) => user(n, '', r)),
    fc.tuple(name, name, removal).map(([n, tag, r]) => user(n, `<tag${r}>${tag}</tag>`)),
    fc.tuple(name, small, removal).map(([n, id, r]) => user(n, `<company><id${r}>${id}</id></company>`)),
    fc
      .tuple(small, small, removal)
      .map(([a, b, r]) => `<route${r}><from>${a}</from><to>${b}</to><cost>${a}</cost></route>`),
    fc
      .tuple(name, fc.constantFrom(' y:insert="first"', ' y:insert="last"', ' nc:operation="remove"'), small)
      .map(([n, how, note]) => `<step${how}><name>${n}</name><note>${note}</note></step>`),
    fc
      .constantFrom('<cash/>', '<card>1</card>', '<sale/>', '<sale nc:operation="remove"/>')
      .map((each) => `<settings>${each}</settings>`),
  );

  it('fuzz: comes to what get-config gives, by patches alone, after any edits', async () => {
    const { client } = await start.node({ yangDirs: [fixture('read')] });
    const mirrors = await Promise.all(
      [0, 20].map((dampening) => client.mirror('/top', { datastore: 'running', dampening })),
    );
    const kinds = new Set();
    for (const mirror of mirrors) mirror.onUpdate((update) => kinds.add(update.name));
    await check(
      fc.asyncProperty(fc.array(edits, { minLength: 1, maxLength: 6 }), async (some) => {
        for (const edit of some) await client.editConfig(top(edit));
        const expected = normal((await client.getConfig('/top')).root.children[0]);
        for (const mirror of mirrors)
          await mirror.until(({ root }) => normal(root.children[0]) === expected, { timeout: 10_000 });
      }),
      60,
    );
    assert.deepEqual([...kinds], ['push-change-update']);
    assert.deepEqual(client.notifications.received, []);
  });

  it('follows a list whose keys are identities', async () => {
    const lab = await start.lab('{ igp: isis, nodes: [A, B], links: [[A, B]] }');
    const client = await lab.client('A');
    const mirror = await client.mirror('/routing/control-plane-protocols/control-plane-protocol/description');
    const [{ name: instance }] = (await client.getConfig('/routing')).all(
      'routing/control-plane-protocols/control-plane-protocol',
    );
    for (const text of ['one', 'two']) {
      await client.editConfig(`<routing xmlns="${IETF}ietf-routing"><control-plane-protocols><control-plane-protocol>
        <type xmlns:i="${IETF}ietf-isis">i:isis</type><name>${instance}</name><description>${text}</description>
        </control-plane-protocol></control-plane-protocols></routing>`);
      await mirror.until(
        (data) => data.texts('routing/control-plane-protocols/control-plane-protocol/description').join() === text,
      );
    }
    assert.equal(mirror.stale, undefined);
  });

  it('asks for all data again when a patch is incomplete or missing', async () => {
    const { client } = await start.node();
    const mirror = await client.mirror('/interfaces', { datastore: 'running' });
    const seen = [];
    mirror.onUpdate((update) => seen.push(update.name));
    await client.editConfig(interfaces(loopback('lo0')));
    await mirror.until((data) => data.text('interfaces/interface/name') === 'lo0');
    for (const content of [
      '<incomplete-update/>',
      '<datastore-changes><yang-patch><patch-id>7</patch-id></yang-patch></datastore-changes>',
    ]) {
      const xml = `<notification><push-change-update xmlns="${IETF}ietf-yang-push"><id>${mirror.subscription.id}</id>${content}</push-change-update></notification>`;
      client.notifications.push(new Notification(xml));
      assert.match(mirror.stale, /left changes out|a patch is missing/);
      await mirror.until(() => true);
      await client.editConfig(interfaces(loopback('lo0', content.length)));
      await mirror.until((data) => data.text('interfaces/interface/description') === String(content.length));
    }
    assert.deepEqual(
      seen.map((each) => each === 'push-update'),
      [false, true, false, true, false],
    );
  });

  it('follows a periodic subscription, and keeps its data when it is closed', async () => {
    const { client } = await start.node();
    const mirror = await client.mirror('/routing/router-id', { period: 100 });
    await client.editConfig(routerId('192.0.2.9'));
    await mirror.until((data) => data.text('routing/router-id') === '192.0.2.9');
    await mirror.close();
    assert.equal(await mirror.ended, undefined);
    assert.equal(mirror.text('routing/router-id'), '192.0.2.9');
    assert.deepEqual((await client.get('/subscriptions')).all('subscriptions/subscription'), []);
  });

  it('refuses to be read once the session or the subscription has ended', async () => {
    const node = await start.node();
    const other = await node.connect();
    const [killed, dropped] = [await other.mirror('/routing'), await other.mirror('/routing')];
    await node.client.rpc(
      `<kill-subscription xmlns="${IETF}ietf-subscribed-notifications"><id>${killed.subscription.id}</id></kill-subscription>`,
    );
    assert.match((await killed.ended).message, /the server has ended the subscription: no-such-subscription/);
    const waiting = assert.rejects(
      dropped.until(() => false),
      /the session has ended/,
    );
    await other.destroy();
    await waiting;
    for (const mirror of [killed, dropped]) assert.throws(() => mirror.data, /the mirror is out of date/);
  });

  it('names what is wrong with its terms, and leaves the session as it was', async () => {
    const { client } = await start.node();
    await assert.rejects(client.mirror('/routing', { period: 15 }), /multiple of 10/);
    await assert.rejects(client.mirror('/routing', { period: 100, dampening: 100 }), /not both/);
    await assert.rejects(client.mirror('/routing', { periode: 100 }), /no option periode, only datastore, period/);
    await assert.rejects(client.mirror('/routing['), { name: 'NetconfError' });
    const subscription = await client.subscribeToData('/routing');
    assert.equal((await subscription.updates.next()).name, 'push-update');
    await subscription.close();
    await assert.rejects(subscription.updates.next(), /the subscription is closed/);
  });
});

describe('a YANG Patch from any server', () => {
  const patched = (data, ...edits) => {
    const tree = new PatchedTree(
      parseXml(`<data xmlns:p="urn:m" xmlns:q="urn:n">${data}</data>`),
      new Map([
        ['m', 'urn:m'],
        ['n', 'urn:n'],
      ]),
    );
    for (const [operation, target, more = ''] of edits)
      tree.apply(parseXml(`<edit><operation>${operation}</operation><target>${target}</target>${more}</edit>`));
    return tree.root.children.map(({ text }) => text);
  };
  const entry = (text) => `<l xmlns="urn:m">${text}</l>`;

  it('places entries as RFC 8072 §2.5 has it', () => {
    const before = `<where>before</where><point>/m:l=b</point><value>${entry('c')}</value>`;
    assert.deepEqual(patched(entry('a') + entry('b'), ['insert', '/m:l=c', before], ['move', '/m:l=a']), [
      'c',
      'b',
      'a',
    ]);
  });

  it('finds a key as RFC 7951 writes it, and tells modules apart', () => {
    const data = entry('p:one') + entry('p:two') + entry("/p:a/p:b[p:k='q:x']/q:c") + '<l xmlns="urn:n">m:one</l>';
    const keys = ['m:one', 'two', "/m:a/b[k='q:x']/n:c"];
    assert.deepEqual(patched(data, ...keys.map((key) => ['delete', `/m:l=${encodeURIComponent(key)}`])), ['m:one']);
  });

  it('refuses an edit that does not fit', () => {
    assert.throws(() => patched('', ['create', '/m:l=a/x', '<value><x xmlns="urn:m"/></value>']), /an entry above/);
    assert.throws(() => patched('', ['move', '/m:l=a']), /cannot be followed/);
    assert.throws(() => patched('', ['delete', '/other:l']), /no module/);
  });
});
