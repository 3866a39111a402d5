import assert from 'node:assert/strict';
import { LinkStateExporter } from '#dist/bgp-ls/index.js';
import { atOnce } from '#dist/common/steps.js';
import { block, prefixSid as sid, scopeOf } from '../audit/views.js';
import { plain } from './networks.js';
import {
  feed,
  findingsIn,
  hex,
  newTable,
  routesOf,
  settled,
  stripped,
  tlv,
  tlvsIn,
  unsealed,
  viewFrom,
} from './tables.js';

const [R1, R2] = ['0000.0000.0001', '0000.0000.0002'];
const bare = { links: [], prefixes: [], sids: [] };
const scope = (name, routers, more) => ({
  name,
  routers: new Map(Object.entries(routers).map(([id, router]) => [id, { ...bare, ...router }])),
  ...more,
});
const source = (protocol, ...scopes) => ({ name: protocol, protocol, via: 'igp', scopes });
const staticOf = (links, changes) => source('static', scopeOf(links, changes, ''));
const routersIn = (view, at = 0) => view.sources[0].scopes[at].routers;
const kindsIn = (sources) => [...new Set(findingsIn(sources).map(({ kind }) => kind))].sort();

function assertBytes(routes, expected) {
  const text = (all) => all.map((each) => each.map((bytes) => bytes.toString('hex')));
  assert.deepEqual(
    text(unsealed(routes).map(({ nlri, attribute }) => [nlri, attribute])),
    text(expected.map((each) => each.map((part) => hex(part)))),
  );
}

describe('the NLRI of a view', () => {
  it('are laid out as in RFC 9552, 9085 and 8814 for IS-IS', () => {
    const router = {
      name: 'A',
      routerId: '192.0.2.1',
      overload: true,
      roles: { areaBorder: true },
      srgb: block(16000, 23999),
      srlb: block(15000, 15999),
      algorithms: [0, 1],
      maxSidDepth: 10,
      readableLabelDepth: 8,
      links: [
        {
          to: `${R2}.01`,
          metric: 10,
          localAddress: '10.0.0.1',
          adjacencySids: [{ label: 15001, backup: true, lanNeighbor: R2 }],
        },
      ],
      prefixes: [{ prefix: '192.0.2.1/32', metric: 5, routeType: 'level-2-to-1', entropyCapable: true }],
      sids: [
        sid('192.0.2.1/32', 7, { node: true, readvertised: true, lastHop: 'explicit-null' }),
        sid('10.1.0.0/16', 100, { type: 'binding-tlv', count: 3, preference: 200, attached: true }),
      ],
    };
    const local = '01 0000000000000000  0100 0012 0200 0004 0000fde8 0203 0006 000000000001';
    assertBytes(routesOf([source('isis', scope('level-1', { [R1]: router }))]), [
      [
        `0001 001f ${local}`,
        `010a 0004 010a 0208  0400 0001 c0  0402 0001 41  0404 0004 c0000201  040a 000c 80 00 001f40 0489 0003 003e80
         040b 0002 00 01  040c 000c 00 00 0003e8 0489 0003 003a98  040d 0001 c8`,
      ],
      [
        `0002 003e ${local}  0101 0013 0200 0004 0000fde8 0203 0007 00000000000201  0103 0004 0a000001`,
        '0404 0004 c0000201  0447 0003 00000a  044c 000d 70 00 0000 000000000002 003a99',
      ],
      [
        `0003 0028 ${local}  0109 0005 20 c0000201`,
        '0480 0001 80  0483 0004 00000005  0486 0008 f0 00 0000 00000007  0492 0001 70',
      ],
      [`0003 0026 ${local}  0109 0003 10 0a01`, '0480 0001 00  0487 0010 08 00 0003 0486 0008 00 00 0000 00000064'],
    ]);
  });

  it('are laid out as in RFC 9552 and 9085 for OSPF, with its own flags', () => {
    const foreign = { readvertised: true, lastHop: 'no-php' };
    const routers = {
      '192.0.2.1': {
        roles: { areaBorder: true, asBoundary: true },
        links: [
          {
            to: 'lan:10.0.0.1',
            metric: 10,
            localAddress: '10.0.0.1',
            adjacencySids: [{ index: 9, group: true, weight: 2 }],
          },
        ],
        prefixes: [
          { prefix: '192.0.2.9/32', metric: 20, routeType: 'inter-area', ...foreign },
          { prefix: '10.2.0.0/15', metric: 1, routeType: 'external-2', forwardingAddress: '10.0.0.9', ...foreign },
        ],
        sids: [sid('192.0.2.9/32', 9, { node: true, ...foreign })],
      },
      'lan:10.0.0.1': { pseudonode: true, links: [{ to: '192.0.2.1', metric: 0, designated: true }] },
    };
    const area = '0200 0004 0000fde8 0201 0004 00000001 0202 0004 00000001';
    const [router, lan] = [`0020 ${area} 0203 0004 c0000201`, `0024 ${area} 0203 0008 c0000201 0a000001`];
    const routes = routesOf([source('ospf', scope('0.0.0.1', routers))]);
    assertBytes(routes.slice(0, 5), [
      [`0001 002d 03 0000000000000000 0100 ${router}`, '0400 0001 30'],
      [
        `0002 005d 03 0000000000000000 0100 ${router} 0101 ${lan} 0103 0004 0a000001`,
        '0447 0002 000a  044b 0008 10 02 0000 00000009',
      ],
      [
        `0003 003b 03 0000000000000000 0100 ${router} 0108 0001 02 0109 0005 20 c0000209`,
        '0480 0001 00  0483 0004 00000014  0486 0008 40 00 0000 00000009  0492 0001 40',
      ],
      [
        '0003 0029 03 0000000000000000 0100 0010 0200 0004 0000fde8 0203 0004 c0000201 0108 0001 04 0109 0003 0f 0a02',
        '0480 0001 00  0483 0004 00000001  0484 0004 0a000009',
      ],
      [`0001 0031 03 0000000000000000 0100 ${lan}`, ''],
    ]);
  });

  it('have the R and V bits of OSPFv3 wherever they have flags, and its anycast bit in a locator', () => {
    const sent = (router) => routesOf([source('ospfv3', scope('0.0.0.0', { '192.0.2.1': router }))]);
    const valuesOf = (type, routes) => routes.flatMap(({ attribute }) => new Map(tlvsIn(attribute)).get(type) ?? []);
    assert.deepEqual(
      [{}, { roles: { areaBorder: true } }, { overload: true }].map((router) => valuesOf(1024, sent(router))),
      [[], ['1c'], ['04']],
    );
    const locators = [{ prefix: 'fc00:1::/48', topology: 0, algorithm: 0, metric: 1, anycast: true, sids: [] }];
    assert.deepEqual(valuesOf(1162, sent({ attributes: { locators } })), ['8000000000000001']);
  });

  it('keep parallel links apart that have no addresses, equal ones or link-local ones', () => {
    for (const localAddress of [undefined, '10.0.0.1', 'fe80::1']) {
      const links = [10, 20, 30].map((metric) => ({ to: R2, metric, localAddress }));
      const routes = routesOf([source('isis', scope('level-2', { [R1]: { links } }))]);
      assert.deepEqual(
        routes.slice(1).map(({ nlri }) => tlvsIn(nlri.subarray(13)).map(([type]) => type)),
        links.map(() => [256, 257, 258]),
      );
      assert.deepEqual(
        routersIn(viewFrom(routes))
          .get(R1)
          .links.map((link) => [link.metric, link.localAddress]),
        links.map(({ metric }) => [metric, localAddress]),
      );
    }
  });

  it('have an Identifier for each instance, which it keeps', () => {
    const exporter = new LinkStateExporter();
    const [a, b, c] = ['a', 'b', 'c'].map((name) => ({
      ...source('ospfv3', scope('0.0.0.0', { '192.0.2.1': {} })),
      name,
    }));
    const identifiers = (sources) =>
      atOnce(exporter.update(sources)).map(({ nlri, attribute }) => [nlri[12], attribute !== undefined]);
    assert.deepEqual(identifiers([c, b]), [
      [0, true],
      [1, true],
    ]);
    assert.deepEqual(identifiers([a, b, c]), [[2, true]]);
    assert.deepEqual(identifiers([a, c]), [[0, false]]);
  });

  it('are made again only for a router that has changed, and for those whose links name it', () => {
    const [exporter, first] = [new LinkStateExporter(), staticOf('A-B B-C C-D')];
    const { routers } = first.scopes[0];
    let reads = 0;
    const { prefixes } = routers.get('D');
    Object.defineProperty(routers.get('D'), 'prefixes', { get: () => ++reads && prefixes });
    atOnce(exporter.update([first]));
    const changed = (more) => {
      const next = source('static', { name: '', routers: new Map(routers).set('A', { ...routers.get('A'), ...more }) });
      return atOnce(exporter.update([next]))
        .map(({ nlri, attribute }) => `${attribute ? '+' : '-'}${nlri[1]}`)
        .join(' ');
    };
    reads = 0;
    assert.equal(changed({}), '');
    assert.equal(changed({ sids: [sid('192.0.2.1/32', 9)] }), '+3');
    assert.equal(changed({ routerId: '192.0.2.9' }), '-1 -2 -3 -2 +1 +2 +3 +2');
    assert.equal(reads, 0);
  });

  it('show a static topology, with its mistakes, though routers share an id or have none', () => {
    const changes = {
      A: { routerId: undefined, sids: [sid('192.0.2.1/32', 16002, { absolute: true })] },
      C: { routerId: '192.0.2.4', sids: [sid('segment:red@C', 77)] },
      D: (router) => ({ links: [...router.links, { to: 'nobody', metric: 1 }] }),
    };
    const exporter = new LinkStateExporter();
    const view = viewFrom(stripped(atOnce(exporter.update([staticOf('A-B B-C C-D', changes)]))));
    assert.deepEqual(
      [view.blind, Array.from(routersIn(view).values(), ({ name }) => name)],
      [[], ['A', 'B', 'C', 'D']],
    );
    for (const kind of ['collision', 'duplicate-router-id']) assert.ok(kindsIn(view.sources).includes(kind), kind);
    assert.deepEqual([...routersIn(view).values()][2].sids, [sid('segment:red@C', 77)]);
    assert.deepEqual(exporter.omitted(), ['static, D: its link to nobody leads to no known node']);
  });

  it('show one static topology though two of its nodes speak, each of which knows more of itself', () => {
    const own = (router) => ({
      links: router.links.map((link) => ({ ...link, localAddress: '127.100.0.1', remoteAddress: '127.100.0.2' })),
      prefixes: [...router.prefixes, { prefix: '10.0.0.0/24', metric: 0 }],
    });
    const table = newTable();
    for (const name of ['A', 'B']) feed(table, routesOf([staticOf('A-B', { [name]: own })]), name);
    assert.deepEqual(settled(table).blind, []);
    assert.deepEqual(
      Array.from(routersIn(settled(table)).values(), ({ links }) => links.length),
      [1, 1],
    );
  });

  it('carry the topology for IPv6, even through a reflector that cuts out its id', () => {
    const ipv6 = {
      links: [{ to: R2, metric: 20 }],
      prefixes: [{ prefix: '2001:db8::1/128', metric: 1 }],
      overload: true,
    };
    const standard = { links: [{ to: R2, metric: 10 }], otherLinks: ipv6.links, sids: [sid('2001:db8::1/128', 6)] };
    const routes = routesOf([
      source('isis', scope('level-2', { [R1]: standard }), scope('level-2/ipv6', { [R1]: ipv6 })),
    ]);
    const view = viewFrom(routes);
    const { overload, links, prefixes, sids } = routersIn(view, 1).get(R1);
    assert.deepEqual([overload, links[0].metric, prefixes[0].prefix, sids[0].sid], [true, 20, '2001:db8::1/128', 6]);
    const cut = (all) =>
      all.map(({ nlri, attribute }) => ({ nlri: hex(nlri.toString('hex').replace(tlv(263, '0002'), '')), attribute }));
    assert.deepEqual(viewFrom(cut(stripped(routes))), view);
    const table = newTable();
    assert.deepEqual(
      feed(table, cut(unsealed(routes))).map(({ action }) => action),
      ['nlri-discard', 'nlri-discard'],
    );
    assert.match(settled(table).blind[0], /2 NLRI that cannot be read.*has dropped its topology/);
  });

  it('survive a reflector that takes the two levels for one, and withdraws only one', () => {
    const router = {
      srgb: block(16000, 23999),
      prefixes: [{ prefix: '192.0.2.1/32', metric: 0 }],
      sids: [sid('192.0.2.1/32', 1)],
    };
    const levels = (one) => [source('isis', scope('level-1', { [R1]: one }), scope('level-2', { [R1]: one }))];
    const [exporter, table] = [new LinkStateExporter(), newTable()];
    const routes = atOnce(exporter.update(levels(router)));
    const isLost = ({ nlri }) => nlri[1] === 3 && nlri[4] === 1;
    assert.deepEqual(viewFrom(routes.filter((route) => !isLost(route))), viewFrom(routes));
    feed(table, routes);
    feed(
      table,
      atOnce(exporter.update(levels({}))).filter((route) => !isLost(route)),
    );
    assert.deepEqual(settled(table), viewFrom(routesOf(levels({}))));
    feed(table, atOnce(exporter.update([])));
    assert.deepEqual(settled(table), { sources: [], blind: [], unseen: [] });
  });

  it('blind a listener that lacks some, or whose speaker could not read all', () => {
    const routes = routesOf([staticOf('A-B')]);
    assert.match(
      viewFrom(routes.slice(0, -1)).blind.join(),
      /B advertises .* its speaker has sent 2 NLRI for it, and 1 are here/,
    );
    const ignored = { listed: [{ kind: 'tlv', reason: 'malformed' }], total: 1 };
    assert.match(
      viewFrom(routesOf([staticOf('A-B', { B: { ignored } })])).blind.join(),
      /B advertises .* could not read or send all/,
    );
    assert.match(
      viewFrom(routesOf([source('isis', scope('level-2', { [R1]: {} }, { partial: true }))])).blind.join(),
      /only a part of the scope/,
    );
  });

  it('pass on the SIDs of an unlisted algorithm, long ranges, and routers beyond the area', () => {
    const ignored = {
      listed: [{ kind: 'prefix-sid', target: '192.0.2.1/32', index: 5, algorithm: 128, reason: 'unlisted-algorithm' }],
      total: 1,
    };
    const range = sid('10.0.0.0/32', 10, { type: 'binding-tlv', count: 70_000, reach: 'domain' });
    const external = { prefix: '198.51.100.0/24', metric: 1, routeType: 'external-1', readvertised: true };
    const routers = {
      '192.0.2.1': {
        srgb: block(16000, 99999),
        algorithms: [0],
        ignored,
        sids: [range],
        links: [{ to: 'asbr:192.0.2.9', metric: 1 }],
      },
      'asbr:192.0.2.9': {
        beyondArea: true,
        overload: true,
        prefixes: [external],
        sids: [sid(external.prefix, 8, { readvertised: true })],
      },
    };
    const view = viewFrom(routesOf([source('ospf', scope('0.0.0.0', routers))]));
    const [inside, outside] = Object.keys(routers).map((id) => routersIn(view).get(id));
    assert.deepEqual([view.blind, plain(inside.ignored), outside.sids[0].sid], [[], ignored, 8]);
    assert.deepEqual(plain(inside.sids), [
      { ...range, count: 65535 },
      { ...range, target: '10.0.255.255/32', sid: 65545, count: 4465 },
    ]);
  });

  it('fit a message, and say what does not', () => {
    function sent(count) {
      const adjacencySids = Array.from({ length: count }, (_, at) => ({ label: 15000 + at, lanNeighbor: R2 }));
      const router = {
        name: 'A',
        links: [{ to: `${R2}.01`, metric: 1, adjacencySids }],
        prefixes: [{ prefix: '0.0.0.0/0', metric: 1 }],
      };
      const exporter = new LinkStateExporter();
      const routes = atOnce(exporter.update([source('isis', scope('level-2', { [R1]: router }))]));
      assert.ok(routes.every(({ nlri, attribute }) => nlri.length + attribute.length <= 3900));
      const blind = [routes, stripped(routes)].map((each) => viewFrom(each).blind.join());
      return { omitted: exporter.omitted(), blind };
    }
    assert.deepEqual(sent(100), { omitted: [], blind: ['', ''] });
    const uncopied = sent(200);
    assert.deepEqual([uncopied.omitted, uncopied.blind[0]], [[], '']);
    assert.match(uncopied.blind[1], /TLV 1100 was dropped on the way/);
    const cut = sent(250);
    assert.equal(cut.omitted[0], `isis, A: TLV 1100 of its link to ${R2}.01 does not fit a message`);
    assert.match(cut.blind[0], /could not read or send all/);
  });
});
