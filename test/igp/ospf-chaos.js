/** Seeded random events on an OSPF LAN of either version, after which all must be well again. */
import assert from 'node:assert/strict';
import { lanOf, Segment } from './ospf-segment.js';

const isNetworkLsa = ({ header, flushed }) => !flushed && (header.type & 0xff) === 2 && header.type < 0x8000;

export function chaos(protocol, seed, steps = 25, log = () => {}) {
  let state = seed * 7919 + 13;
  const below = (count) => Math.floor(((state = (Math.imul(state, 1103515245) + 12345) >>> 0) / 2 ** 32) * count);
  const typed = () => ({ networkType: below(2) ? 'broadcast' : undefined });
  const priorities = [0, 1, ...Array.from({ length: 1 + below(3) }, () => below(3))];
  const rig = new Segment(
    priorities.map((priority) => ({ priority, ...typed() })),
    seed,
    protocol,
  );
  const { routers } = rig;
  const [auditor] = routers;
  auditor.configure({ overload: true });
  const events = {
    crash: (router) => router.crash(),
    start: (router) => router.start(),
    stop: (router) => (router.igp?.stop(), router.crash()),
    priority: (router) => router.number > 2 && router.configureInterfaces({ priority: below(3) }),
    type: (router) => router.configureInterfaces(typed()),
    flap: (router) => router.configureInterfaces({ up: !router.config.interfaces[0].up }),
    sid: (router) => router.advertise({ index: router.sr.index + 10 }),
    clear: (router) => router.igp?.clearDatabase(),
    loss: () => (rig.loss = below(4) / 10),
    heal: () => (rig.filter = undefined),
    deafen: (router) => (rig.filter = (from, to) => to !== router),
    partition() {
      const sides = routers.map(() => below(2));
      rig.filter = (from, to) => sides[from.number - 1] === sides[to.number - 1];
    },
  };
  log(routers.map(({ config }) => `${config.interfaces[0].priority} ${config.interfaces[0].networkType}`));
  rig.start(below(10));
  for (let left = steps; left > 0; left--) {
    const [name, router] = [Object.keys(events)[below(12)], routers[below(routers.length)]];
    events[name](router);
    log(name, router.number);
    rig.run([0.001, 0.3, 2, 5, 9][below(5)]);
    if (auditor.igp) assert.ok(!['dr', 'bdr'].includes(lanOf(auditor).state));
  }
  [rig.loss, rig.filter] = [0, undefined];
  for (const router of routers) {
    router.configureInterfaces({ up: true });
    if (!router.igp) router.start();
  }
  log(rig);
  rig.run(15);
  // One that has taken its own router-LSA from before a crash for another's is silent for up to 50 s.
  rig.until(() => assertInOrder(rig), 75);
}

function assertInOrder(rig) {
  const { routers } = rig;
  rig.assertConverged();
  const [designated, ...rivals] = routers.filter((router) => lanOf(router).state === 'dr');
  assert.deepEqual(rivals, []);
  for (const router of routers) {
    assert.deepEqual(
      router.entries.filter(isNetworkLsa).map(({ header }) => header.router),
      [designated.address],
    );
    assert.deepEqual(
      [lanOf(router).diagnosis.finding, router.igp.fault, router.igp.settled],
      [undefined, undefined, true],
    );
  }
}
