import assert from 'node:assert/strict';
import fc from 'fast-check';
import { LinkStateExporter } from '#dist/bgp-ls/index.js';
import { atOnce } from '#dist/common/steps.js';
import { check } from '../support/property.js';
import { essenceOf, network } from './networks.js';
import { feed, findingsIn, newTable, routesOf, settled, stripped, viewFrom } from './tables.js';

const PROTOCOLS = ['isis', 'ospf', 'ospfv3', 'static'];
const gistOf = (sources) =>
  findingsIn(sources)
    .map(({ kind, severity, routers, prefix }) => [kind, severity, routers, prefix].join(' '))
    .sort();

const shuffled = (items, seed) =>
  fc.sample(fc.shuffledSubarray(items, { minLength: items.length }), { seed, numRuns: 1 })[0];

describe('a view that is sent with BGP-LS', () => {
  for (const protocol of PROTOCOLS) {
    it(`fuzz: gives the same ${protocol} routers and findings, in any order, and without the TLVs that GoBGP drops`, () => {
      const kinds = new Set();
      check(
        fc.property(network(protocol), fc.integer(), (source, seed) => {
          const routes = routesOf([source]);
          const view = viewFrom(routes);
          assert.deepEqual([view.blind, view.unseen], [[], []]);
          assert.deepEqual(essenceOf(view.sources[0]), essenceOf(source));
          const gist = gistOf([source]);
          assert.deepEqual(gistOf(view.sources), gist);
          for (const finding of gist) kinds.add(finding.split(' ')[0]);
          assert.deepEqual(viewFrom(shuffled(stripped(routes), seed)), view);
        }),
        6,
      );
      assert.ok(kinds.size >= 4, `only ${[...kinds]} were found`);
    });
  }

  it('fuzz: follows any change as if it had been sent afresh', () => {
    const changes = fc.constantFrom(...PROTOCOLS).chain((protocol) => fc.tuple(network(protocol), network(protocol)));
    check(
      fc.property(changes, (sources) => {
        const [exporter, table] = [new LinkStateExporter({ as: 65000 }), newTable()];
        for (const source of sources) {
          assert.deepEqual(feed(table, atOnce(exporter.update([source]))), []);
          assert.deepEqual(settled(table), viewFrom(routesOf([source])));
        }
        feed(table, atOnce(exporter.update([])));
        assert.deepEqual([exporter.size, settled(table)], [0, { sources: [], blind: [], unseen: [] }]);
      }),
      6,
    );
  });
});
