/** A view as a lab file, and the keys of a lab that it needs. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parse } from 'yaml';
import { labOf } from '#dist/audit/index.js';
import { labFileOf } from '#dist/cli/show/lab-file.js';
import { atOnce } from '#dist/common/steps.js';
import { AddressBlock } from '#dist/lab/addresses.js';
import { planLab } from '#dist/lab/file.js';
import { parseYaml } from '#dist/lab/yaml.js';
import { check } from '../support/property.js';
import { block, prefixSid, scopeOf, viewOf } from './views.js';

const plan = (yaml) => planLab(parseYaml(yaml, 'lab.yaml'), AddressBlock.unclaimed());

function written(scopes, source, more) {
  const { lab, caveats } = atOnce(labOf({ ...viewOf(scopes, source), ...more }));
  const text = labFileOf(JSON.parse(JSON.stringify(lab)), caveats);
  return { text, file: parse(text), plan: plan(text), caveats: caveats.join('\n') };
}

describe('a view as a lab file', () => {
  it('makes names safe and unique, and lets no host name out of its comment', () => {
    const names = ['r1.example.net', 'r1-example-net', 'x\nigp: ospf\u001b[2J', undefined, 'true', 'TRUE', '../..'];
    const changes = Object.fromEntries(names.map((name, at) => ['ABCDEFG'[at], { name }]));
    const { plan, text } = written(scopeOf('A-B B-C C-D D-E E-F F-G', changes));
    assert.deepEqual(
      plan.nodes.toSorted((a, b) => a.index - b.index).map(({ name }) => name),
      ['r1-example-net_2', 'r1-example-net', 'x-igp-ospf-2J', 'r-192-0-2-4', 'true', 'TRUE_2', 'r-192-0-2-7'],
    );
    assert.equal(plan.igp, 'isis');
    assert.match(text, /^[\n -~]*$/);
  });

  it('keeps the faults that a lab accepts', () => {
    const anycast = ({ prefixes, sids }) => ({
      prefixes: [...prefixes, { prefix: '198.51.100.1/32', metric: 0 }],
      sids: [...sids, prefixSid('198.51.100.1/32', 1, { node: true })],
    });
    const twin = (router) => ({ ...anycast(router), routerId: '192.0.2.1', systemId: '0000.0000.0002' });
    const { file } = written(scopeOf('A-B B-C', { A: { systemId: '0000.0000.0001' }, B: twin, C: anycast }));
    assert.equal(file.nodes.B['router-id'], file.nodes.A['router-id']);
    assert.deepEqual(
      [file.nodes.A.index, file.nodes.C.prefixes],
      [1, { '198.51.100.1/32': { index: 1, 'node-flag': true } }],
    );
  });

  it('says what it cannot keep, and what the node does not see', () => {
    const changes = {
      A: { srlb: block(16000, 16099), links: [{ to: 'B', metric: 0, adjacencySids: [{ label: 16001 }] }] },
      B: ({ sids }) => ({ sids: [...sids, prefixSid('192.0.2.2/32', 102, { algorithm: 128 })], algorithms: [0] }),
      L: { local: true, overload: true, sids: [] },
    };
    const { caveats, text, plan } = written(scopeOf('A-B B-L', changes), {}, { blind: ['level-1 has no adjacency'] });
    for (const words of [
      /blind.*level-1 has no adjacency/,
      /only listens.*: L/,
      /SRLB that overlaps.*: A/,
      /16001 of A/,
      /metric of 0/,
      /algorithm 128.*of B/,
    ]) {
      assert.match(caveats, words);
      assert.match(text, new RegExp(`^# .*${words.source}`, 'm'));
    }
    assert.equal(plan.nodes.length, 2);
  });

  it('gives a prefix from beyond the view to the router that passes it on', () => {
    const prefix = '10.9.9.9/32';
    const border = ({ prefixes, sids }) => ({
      prefixes: [...prefixes, { prefix, metric: 30, routeType: 'inter-area', readvertised: true }],
      sids: [...sids, prefixSid(prefix, 99, { readvertised: true, lastHop: 'no-php' })],
    });
    const { file, caveats } = written(scopeOf('A-B', { B: border }, '0.0.0.7'), { protocol: 'ospf' });
    assert.deepEqual(file.nodes.B.prefixes[prefix], {
      index: 99,
      metric: 30,
      'last-hop-behavior': 'no-php',
      'node-flag': false,
    });
    assert.deepEqual(file.links, [{ between: ['A', 'B'], area: 7 }]);
    assert.match(caveats, /owner is beyond the view.*10\.9\.9\.9/);
  });

  it('keeps the 250 routers that are nearest to this node', () => {
    const chain = Array.from({ length: 252 }, (_, at) => `r${at}-r${at + 1}`).join(' ');
    const { plan, caveats } = written(scopeOf(chain, { r252: { local: true } }));
    assert.equal(plan.nodes.length, 250);
    assert.match(caveats, /nearest. Left out: r2, r1, r0\./);
  });

  it('is always a file that a lab accepts (fuzz)', () => {
    const maybe = (...values) => fc.constantFrom(undefined, ...values);
    const blocks = maybe([], block(16000, 23999), block(15000, 15001), block(16, 1048575), [
      ...block(20, 90),
      ...block(50, 60),
    ]);
    const router = fc.record({
      name: fc.oneof(maybe('a', 'A', 'a-2', 'lan1', '1', 'null'), fc.string({ unit: 'binary' })),
      routerId: maybe('10.0.0.1', '10.0.0.2', '0.0.0.0'),
      srgb: blocks,
      srlb: blocks,
      overload: fc.boolean(),
      maxSidDepth: maybe(0, 255),
    });
    const id = fc.constantFrom(...'ABCDL');
    const wire = fc.tuple(id, id, fc.constantFrom(0, 1, 10, 65535), maybe(3, 15000, 15001, 16000, 24001));
    const scopes = fc.array(fc.array(wire, { maxLength: 8 }), { minLength: 1, maxLength: 3 });
    const NAMES = {
      static: [''],
      isis: ['level-1', 'level-2', 'level-2/ipv6'],
      ospf: ['0.0.0.1', '0.0.0.2', '0.0.0.0'],
    };
    const property = fc.property(
      fc.tuple(router, router, router, router),
      scopes,
      fc.constantFrom(...Object.keys(NAMES)),
      (routers, all, protocol) => {
        const scopeFrom = (wires, at) => {
          const linksOf = (from) =>
            wires.flatMap(([a, b, metric, label]) =>
              a === from || b === from
                ? { to: a === from ? b : a, metric, adjacencySids: label && [{ label, lanNeighbor: 'A' }] }
                : [],
            );
          const changes = [...'ABCD'].map((name, number) => [name, { ...routers[number], links: linksOf(name) }]);
          const lan = { pseudonode: true, sids: [], prefixes: [], links: linksOf('L') };
          return scopeOf('A-B C-D L-L', { ...Object.fromEntries(changes), L: lan }, NAMES[protocol][at]);
        };
        assert.equal(written(all.slice(0, NAMES[protocol].length).map(scopeFrom), { protocol }).plan.nodes.length, 4);
      },
    );
    check(property, 40);
  });
});

describe('the keys of a lab for ids, prefixes and labels', () => {
  it('leave a stated label out of those that are given in order', () => {
    const { nodes } = plan('{ nodes: [A, B, C], links: [[A, B], { between: [A, C], adjacency-sids: { A: 15000 } }] }');
    assert.deepEqual(
      nodes[0].links.map(({ adjacencySids }) => adjacencySids),
      [[15001], [15000]],
    );
  });

  it('refuse what cannot work', () => {
    for (const [yaml, message] of [
      ['nodes: { A: { router-id: 1.1.1 } }', /"1.1.1" is no router id/],
      ['nodes: { A: { router-id: 1.1.1.1 }, B: { router-id: 1.1.1.1 } }', /A already has the router id 1.1.1.1$/],
      ['nodes: { A: { system-id: 0000.0000.0001 } }', /system-id needs `igp: isis`/],
      ['nodes: { A: { segment-routing: false } }', /segment-routing needs `igp: isis`/],
      ['igp: isis\nnodes: { A: { segment-routing: false, index: 1 } }', /so it has no SIDs/],
      ['nodes: { A: { router-id: 1.1.1.1, index: 1, prefixes: { 1.1.1.1/32: 2 } } }', /its index goes there/],
      ['nodes: { A: { prefixes: { 1.1.1.1/32: { last-hop-behavior: no-php } } } }', /needs an index/],
      ['nodes: [A, B]\nlinks: [{ between: [A, B], metrics: { C: 1 } }]', /"C" is not on this link, only A, B/],
      ['nodes: [A, B]\nlinks: [{ between: [A, B], adjacency-sids: { A: 99 } }]', /99 is outside the SRLB of A/],
    ])
      assert.throws(() => plan(yaml), { message });
  });
});
