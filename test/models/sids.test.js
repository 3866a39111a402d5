import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { draft, rfc, rows, SIDS, SPRING } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';

const COLLISION = 'segment-routing-global-sid-collision';
const OUT_OF_RANGE = 'segment-routing-index-out-of-range';
const conflicts = (client) => rows(client, 'sids/conflicts/conflict');
const brief = (sids) => sids.map(({ target, sid, used }) => `${target} ${sid} ${used}`).sort();
const FILTERS = [
  ["[used='false']", ({ used }) => used === 'false'],
  ["[used='true'][sid=196]", ({ used, sid }) => used === 'true' && sid === '196'],
  ["[used!='true']", ({ used }) => used === 'false'],
  ["[not(used='false')]", ({ used }) => used === 'true'],
  ["[sid=5 or used='false']", ({ used, sid }) => sid === '5' || used === 'false'],
  ['[sid > 5 and sid <= 191]', ({ sid }) => sid > 5 && sid <= 191],
  ['[200.5 < sid or sid < 4]', ({ sid }) => sid > 200 || sid < 4],
  ["[target='10.0.0.6/32'][source-protocol='direct'][algorithm=0]", ({ target }) => target === '10.0.0.6/32'],
  ["[target='2001:db8:0:8::/64'][binding-type='binding-tlv']", ({ sid }) => sid === '13'],
];

for (const [models, xml] of Object.entries({ rfc, draft })) {
  describe(`SIDs in the ${models} models`, () => {
    const start = starter();
    const withSrgb = (...parts) =>
      start.node({ models, config: xml.wrap(xml.srgb([1000, 1099], [500, 599]), ...parts) });
    const map = (client, ...entries) => client.editConfig(xml.wrap(xml.mappings(...entries)));

    it('shows a range as one row for each prefix, and counts its labels through the SRGB', async () => {
      const { client } = await withSrgb(
        xml.mappings(xml.entry('10.0.255.0/24', 98, 3), xml.entry('2001:db8:ffff::/48', 7, 2)),
      );
      const sids = await rows(client, xml.sids);
      assert.deepEqual(brief(sids), [
        '10.0.255.0/24 98 true',
        '10.1.0.0/24 99 true',
        '10.1.1.0/24 100 true',
        '2001:db8:ffff::/48 7 true',
        '2001:db9::/48 8 true',
      ]);
      const { source, 'source-protocol': protocol, 'binding-type': type } = sids[0];
      assert.deepEqual([source, protocol, type], ['0.0.0.0', 'direct', 'binding-tlv']);
      const blocks = (await rows(client, xml.blocks)).map((block) => [
        block['lower-bound'],
        block.size,
        block.used,
        block.free,
      ]);
      assert.deepEqual(blocks, [
        ['1000', '100', '4', '96'],
        ['500', '100', '1', '99'],
      ]);
      const one = await client.get(`/${xml.sids}[target='10.1.0.0/24']`);
      assert.deepEqual(one.texts(`${xml.sids}/sid`), ['99']);
    });

    it('answers a filter on ranges as it would on their rows', async () => {
      const ranges = [
        xml.entry('10.0.0.0/32', 190, 20),
        xml.entry('10.0.0.5/32', 3, 4),
        xml.entry('10.1.0.0/24', 195, 3),
      ];
      const { client } = await withSrgb(xml.mappings(...ranges, xml.entry('2001:db8::/64', 5, 9)));
      const all = await rows(client, xml.sids);
      for (const [predicate, passes] of FILTERS) {
        const expected = all.filter(passes);
        assert.deepEqual((await client.get(`/${xml.sids}${predicate}`)).all(xml.sids), expected, predicate);
        const counted = await client.get(`/${xml.blocks}[count(/${xml.sids}${predicate}) = ${expected.length}]`);
        assert.equal(counted.all(xml.blocks).length, 2, predicate);
        assert.ok(expected.length > 0 && expected.length < all.length, predicate);
      }
    });

    it('filters and counts a range of a million without making its rows', async () => {
      const config = xml.wrap(xml.srgb([1000, 1199]), xml.mappings(xml.entry('10.0.0.0/32', 0, 1_000_000)));
      // Rows that are held would pass this limit, and those that flow would not end in the time of a test.
      const { client } = await start.node({ models, config, limits: { 'read-bytes': 2 ** 20 } });
      const sids = async (predicates) => (await client.get(`/${xml.sids}${predicates}`)).texts(`${xml.sids}/sid`);
      assert.deepEqual(await sids('[sid > 999998 or sid < 1]'), ['0', '999999']);
      assert.deepEqual(await sids("[used != 'false'][sid >= 199]"), ['199']);
      assert.deepEqual(await sids(`[sid = 7][count(/${xml.sids}[used='false']) = 999800]`), ['7']);
      assert.deepEqual(
        await sids("[target='10.0.0.8/32'][count(../sid) = 1000000][not(//sid[algorithm=1][used='true'])]"),
        ['8'],
      );
    });

    it('lists conflicts up to a limit, and says how many more there are', async () => {
      const pile = Array.from({ length: 10 }, (_, at) => xml.entry(`10.${at}.0.0/32`, at, 50));
      const { client, metricsAddress } = await start.node({
        models,
        config: xml.wrap(xml.srgb([1000, 1099])),
        limits: { 'listed-conflicts': 12, 'pending-sid-notifications': 3 },
        metrics: '127.0.0.1:0',
      });
      await map(client, ...pile, xml.entry('192.0.2.1/32', 500));
      const listed = await conflicts(client);
      const losers = new Set(listed.map(({ loser }) => loser.target.split('.', 2).join('.')));
      assert.deepEqual([listed.length, losers.size], [12 + 1, 9 + 1]);
      assert.deepEqual(await rows(client, 'sids/conflicts/omitted'), [{ kind: 'collision', count: String(45 - 12) }]);
      assert.deepEqual(await rows(client, 'sids/notifications'), [{ pending: '3', dropped: String(45 - 4) }]);
      const scrape = async () => (await fetch(`http://127.0.0.1:${metricsAddress.port}/metrics`)).text();
      assert.match(await scrape(), /^sr_agent_sid_conflicts\{kind="collision"\} 45$/m);

      await map(client, ...pile.slice(5).map((entry) => entry.replace('>', ' nc:operation="delete">')));
      assert.deepEqual([(await conflicts(client)).length, await rows(client, 'sids/conflicts/omitted')], [10 + 1, []]);
      assert.match(await scrape(), /^sr_agent_sid_conflicts\{kind="collision"\} 10$/m);
    });

    it('stops using an SRGB that is deleted', async () => {
      const mappings = xml.mappings(xml.entry('10.0.0.1/32', 5));
      const { client } = await withSrgb(mappings);
      await client.copyConfig(xml.wrap(mappings), 'running');
      assert.deepEqual(await rows(client, xml.blocks), []);
      assert.deepEqual(brief(await rows(client, xml.sids)), ['10.0.0.1/32 5 false']);
    });

    it('accepts a collision, reports it, and gives the survivor the label', async () => {
      const { client } = await withSrgb(xml.mappings(xml.entry('10.0.0.9/32', 5)));
      const events = await client.subscribe();
      await map(client, xml.entry('10.0.0.1/32', 5));
      const { data } = await events.next(COLLISION);
      assert.deepEqual(
        [data['received-target'], data['original-target'], data.index, data['routing-protocol']],
        ['10.0.0.1/32', '10.0.0.9/32', '5', 'direct'],
      );
      assert.deepEqual(brief(await rows(client, xml.sids)), ['10.0.0.1/32 5 true', '10.0.0.9/32 5 false']);
      const [{ kind, winner, loser, reason }] = await conflicts(client);
      assert.deepEqual(
        [kind, winner.target, loser.target, reason],
        ['collision', '10.0.0.1/32', '10.0.0.9/32', 'lower-prefix'],
      );

      await map(client, xml.entry('10.0.0.1/32', undefined, undefined, 'delete'));
      assert.deepEqual(brief(await rows(client, xml.sids)), ['10.0.0.9/32 5 true']);
      assert.deepEqual(await conflicts(client), []);
    });

    it('reports an index beyond the SRGB, and lists what the throttle holds back', async () => {
      const { client } = await withSrgb();
      const events = await client.subscribe();
      await map(client, xml.entry('10.0.0.1/32', 199, 2));
      const { data } = await events.next(OUT_OF_RANGE);
      assert.deepEqual(data, {
        'received-target': '10.0.0.2/32',
        'received-index': '200',
        'routing-protocol': 'direct',
      });
      await map(client, xml.entry('10.0.1.1/32', 300));
      assert.deepEqual((await conflicts(client)).map(({ loser }) => loser.sid).sort(), ['200', '300']);
    });

    it('reports a binding that the SRGB shrinks under', async () => {
      const { client } = await withSrgb(xml.mappings(xml.entry('10.0.0.1/32', 150)));
      const events = await client.subscribe();
      await client.editConfig(
        xml.wrap(xml.srgb([500, 599]).replace(/<srgb><lower/, '<srgb nc:operation="delete"><lower')),
      );
      assert.equal((await events.next(OUT_OF_RANGE)).data['received-index'], '150');
    });

    it('refuses what cannot work, says why, and changes nothing', async () => {
      const { client } = await withSrgb(xml.mappings(xml.entry('10.0.0.1/32', 1)));
      const snapshot = async () => [(await client.getConfig()).dataXml, await rows(client, xml.sids)];
      const before = await snapshot();
      for (const [part, message, path] of [
        [xml.srgb([3, 20]), /outside the usable labels, 16-1048575/, /upper-bound=.20./],
        [xml.srgb([1050, 1200]), /1050-1200 overlaps SRGB 1000-1099/, /lower-bound=.1050./],
        [
          xml.mappings(xml.entry('255.255.254.0/24', 1, 3)),
          /past the end of the address space; at most 2 fit/,
          /255\.255\.254\.0/,
        ],
        [xml.mappings(xml.entry('ffff::/16', 1, 2)), /past the end of the address space/, /ffff::/],
        [xml.mappings(xml.entry('10.1.0.0/32', 1, 2 ** 21)), /mapping-range=1048576/, /range$/],
      ]) {
        await assert.rejects(client.editConfig(xml.wrap(part)), { tag: 'invalid-value', message, path });
      }
      await assert.rejects(
        client.editConfig(`<global-block ${SPRING}><min>20</min><max>30</max></global-block>`),
        /differs from the srgb list/,
      );
      const reversed = { message: /bounds reversed|must be greater/, path: /lower-bound=.3000./ };
      await assert.rejects(client.editConfig(xml.wrap(xml.srgb([3000, 2000]))), reversed);
      assert.deepEqual(await snapshot(), before);
    });

    it('refuses a conflict if told to', async () => {
      const { client } = await withSrgb(xml.mappings(xml.entry('10.0.0.9/32', 5)));
      await client.editConfig(`<sids ${SIDS}><on-conflict>refuse</on-conflict></sids>`);
      await assert.rejects(map(client, xml.entry('10.0.0.1/32', 5)), { appTag: 'sid-collision', path: /10\.0\.0\.1/ });
      await assert.rejects(map(client, xml.entry('10.0.0.1/32', 200)), { appTag: 'sid-out-of-range' });
      assert.deepEqual(brief(await rows(client, xml.sids)), ['10.0.0.9/32 5 true']);
    });

    it('names --models for an edit in the shape of the other set', async () => {
      const { client } = await start.node({ models });
      const other = xml === rfc ? draft : rfc;
      await assert.rejects(client.editConfig(other.wrap(other.srgb([100, 200]))), /--models/);
    });

    it('allocates SIDs to segments, and keeps them over a restart', async () => {
      const segment = (name, type, scope, edit = 'merge') =>
        `<segment ${SPRING} nc:operation="${edit}"><name>${name}</name><type>${type}</type><scope>${scope}</scope></segment>`;
      const srlb = models === 'rfc' ? rfc.wrap(rfc.srlb([900, 909])) : `<sids ${SIDS}>${rfc.srlb([900, 909])}</sids>`;
      const labels = async (client) =>
        Object.fromEntries((await rows(client, 'segment')).map(({ name, label }) => [name, label]));
      const dataDir = tempDir();
      const node = await start.node({
        models,
        dataDir,
        config: `<global-block ${SPRING}><min>100</min><max>102</max></global-block>${srlb}`,
      });
      for (const name of ['a', 'b', 'c']) await node.client.editConfig(segment(name, 'node', 'global'));
      for (const name of ['x', 'y']) await node.client.editConfig(segment(name, 'adjacency', 'local'));
      await assert.rejects(node.client.editConfig(segment('d', 'anycast', 'global')), {
        tag: 'resource-denied',
        message: /no index left/,
      });
      await node.client.editConfig(
        segment('a', 'node', 'global', 'delete') + segment('x', 'adjacency', 'local', 'delete'),
      );
      assert.deepEqual(await labels(node.client), { b: '101', c: '102', y: '901' });
      await node.close();

      const { client } = await start.node({ dataDir });
      await client.editConfig(segment('d', 'anycast', 'global'));
      assert.deepEqual(await labels(client), { b: '101', c: '102', d: '100', y: '901' });
    });
  });
}

describe('SIDs in RFC 9020 alone', () => {
  const start = starter();

  it('judges only the state that a commit leaves, so the SRGB and the SRLB can swap', async () => {
    const { client } = await start.node({ config: rfc.wrap(rfc.srgb([100, 199]), rfc.srlb([200, 299])) });
    await assert.rejects(client.editConfig(rfc.wrap(rfc.srlb([150, 160]))), /SRLB 150-160 overlaps SRGB 100-199/);
    await client.copyConfig(rfc.wrap(rfc.srgb([200, 299]), rfc.srlb([100, 199])), 'running');
    const blocks = (await rows(client, rfc.blocks)).map((block) => `${block.scope} ${block['lower-bound']}`);
    assert.deepEqual(blocks, ['global 200', 'local 100']);
  });

  it("shows an absolute SID as its index, from the router id, and prefers it to a mapping server's", async () => {
    const own = rfc.connected('192.0.2.1/32', 16007, '<value-type>absolute</value-type>');
    const { client } = await start.node({ config: rfc.wrap(rfc.srgb([16000, 16999]), own) });
    await client.editConfig(
      '<routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing"><router-id>192.0.2.1</router-id></routing>',
    );
    await client.editConfig(rfc.wrap(rfc.mappings(rfc.entry('192.0.2.1/32', 3))));
    const sids = await rows(client, rfc.sids);
    assert.deepEqual([brief(sids), sids[0].source], [['192.0.2.1/32 3 false', '192.0.2.1/32 7 true'], '192.0.2.1']);
    assert.equal((await conflicts(client))[0].reason, 'prefix-sid-over-mapping');
  });
});

describe('SIDs in the draft alone', () => {
  const start = starter();

  it('gives each routing instance its own SRGB and SID database', async () => {
    const { client } = await start.node({ models: 'draft' });
    for (const [name, prefix] of Object.entries({ red: '10.0.0.1/32', blue: '10.0.0.2/32' })) {
      await client.editConfig(draft.instance(name, draft.srgb([100, 199]), draft.mappings(draft.entry(prefix, 1))));
    }
    assert.deepEqual(brief(await rows(client, draft.sids)), ['10.0.0.1/32 1 true', '10.0.0.2/32 1 true']);
    await client.editConfig(
      draft.instance('red').replace('<routing-instance>', '<routing-instance nc:operation="delete">'),
    );
    assert.deepEqual(brief(await rows(client, draft.sids)), ['10.0.0.2/32 1 true']);
  });

  it("binds an interface's prefix SID to its address, and follows that address", async () => {
    const loopback = (
      ip,
    ) => `<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"><interface nc:operation="replace">
      <name>lo0</name><type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:softwareLoopback</type>
      <ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip"><address><ip>${ip}</ip><prefix-length>32</prefix-length></address></ipv4>
    </interface></interfaces>`;
    const sid =
      '<interfaces><interface><name>lo0</name><prefix-sid><ipv4><prefix-sid><value>4</value></prefix-sid></ipv4></prefix-sid></interface></interfaces>';
    const { client } = await start.node({ models: 'draft' });
    await client.editConfig(loopback('192.0.2.1') + draft.wrap(draft.srgb([100, 199]), sid));
    assert.deepEqual(brief(await rows(client, draft.sids)), ['192.0.2.1/32 4 true']);
    await client.editConfig(loopback('192.0.2.2'));
    assert.deepEqual(brief(await rows(client, draft.sids)), ['192.0.2.2/32 4 true']);
  });
});
