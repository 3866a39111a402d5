/** So many policies and tunnels that steering them takes several steps, between which anything may change. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { Domain, link, node } from './domain.js';

const COUNT = 600;
const FAN = [2, 3, 4].flatMap((middle) => [
  [1, middle, 1],
  [middle, 5, 1],
]);

/** Undefined deletes. Each pair of tunnels is a master and its slave. */
function configure({ plane }, number, via) {
  const segments = [link(via), node(5)];
  const lists = [{ name: 'l', weight: 1, segments, reverse: { segments: [] } }];
  const candidatePaths = [{ name: `via${via}`, preference: 1, discriminator: 0, lists }];
  const [role, egress] = [number % 2 ? 'slave' : 'master', 1000 + (number >> 1)];
  const isGone = via === undefined;
  plane.policies.set(`p${number}`, isGone ? undefined : { color: number, endpoint: '10.0.0.5', candidatePaths });
  const opaque = [...segments, { type: 'label', label: 99 }];
  plane.tunnels.set(`t${number}`, isGone ? undefined : { segments: opaque, egress, role, holdTime: 0 });
}

function routerWith(vias) {
  const router = new Domain(FAN).at(1);
  vias.forEach((via, number) => configure(router, number, via));
  return router;
}

describe('many policies and tunnels', () => {
  it('reach the forwarding plane a part at a time, also when their source address changes', () => {
    const router = routerWith(Array(COUNT).fill(0));
    const steerings = () => router.changes.splice(0).filter(({ kind }) => kind === 'steering').length;
    for (const change of [() => {}, () => router.plane.steerings.setSources({ 4: '10.0.0.1', 6: '::' })]) {
      change();
      const counts = [...Array.from(router.plane.work(), steerings), steerings()];
      assert.equal(
        counts.reduce((a, b) => a + b),
        2 * COUNT,
      );
      assert.ok(Math.max(...counts) < COUNT, `${counts}`);
    }
  });

  it('are not all computed at once for an echo request', () => {
    const router = routerWith(Array(COUNT).fill(0));
    assert.equal(router.paths.labelBinding(16005).target, '10.0.0.5/32');
    assert.ok(router.plane.dependencies.backlog >= COUNT);
  });

  it('fuzz: end as if made afresh, and none is ever down, whatever changes between the steps', () => {
    const via = fc.option(fc.nat(2), { nil: undefined });
    const edit = fc.tuple(fc.constantFrom(0, 1, 2, 3, 300, 301, 598, 599), via);
    const property = fc.property(fc.array(fc.array(edit, { maxLength: 3 }), { minLength: 20 }), (edits) => {
      const vias = Array(COUNT).fill(0);
      const router = routerWith(vias);
      router.settle();
      router.takeEvents();
      vias.fill(1).forEach((each, number) => configure(router, number, each));
      const [steps, deleted] = [router.plane.work(), new Set()];
      for (let at = 0; !steps.next().done; at++) {
        for (const [number, each] of edits[at] ?? []) {
          configure(router, number, (vias[number] = each));
          if (each === undefined) deleted.add(`p${number}`);
        }
      }
      router.settle();
      const fresh = routerWith(vias);
      fresh.settle();
      assert.deepEqual(router.fib, fresh.fib);
      assert.deepEqual(router.plane.policies.counts, fresh.plane.policies.counts);
      assert.deepEqual(router.plane.tunnels.counts, fresh.plane.tunnels.counts);
      const isDown = (event) => event.to === 'down' || ('active' in event && !event.active && !deleted.has(event.name));
      assert.deepEqual(router.takeEvents().filter(isDown), []);
    });
    check(property, 6);
  });
});
