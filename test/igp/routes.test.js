/** The routes that router 1 chooses from what the IGPs tell it. */
import assert from 'node:assert/strict';
import { Rig } from './rig.js';
import { addressOf, hex, ip, ospf, ospfTlv, systemIdOf } from './wire.js';

const interfacesTo = (router, index) =>
  router.ask(({ service }) => service.labelBinding(16000 + index)?.nextHops.map((hop) => hop.interface));

describe('routes of IS-IS', () => {
  let rig, a, d;

  /** Level 1 is the line 1, 2, 3, 4. Level 2 is a link from 1 to 4. */
  beforeEach(() => {
    rig = new Rig('isis');
    [a, , , d] = rig.line(4, (number) => ({ levels: number % 3 === 1 ? [1, 2] : [1] }));
    rig.link(a, d);
    for (const router of [a, d]) {
      const [line, across] = router.config.interfaces;
      router.configure({
        interfaces: [
          { ...line, levels: [1] },
          { ...across, levels: [2] },
        ],
      });
    }
    rig.start();
  });

  it('stay in level 1, though level 2 is as short or shorter', () => {
    assert.deepEqual([interfacesTo(a, 3), interfacesTo(a, 4)], [['to-2'], ['to-2']]);
  });

  it('move to level 2 when a router is lost in level 1', () => {
    rig.routers[2].crash();
    rig.until(() => assert.deepEqual([interfacesTo(a, 3), interfacesTo(a, 4)], [undefined, ['to-4']]));
    const scopes = [...a.reports.values()].filter(({ id }) => id === systemIdOf(4)).map(({ scope }) => scope);
    assert.deepEqual([scopes, a.learned], [['level-2'], ['10.255.0.2/32=2', '10.255.0.4/32=4']]);
  });

  it('leave the topology in both levels when the instance stops', () => {
    a.routers.clear();
    assert.equal(a.reports.size, 0);
  });
});

describe('routes of OSPF', () => {
  const [TWO, THREE, OUTSIDER, TARGET] = [addressOf(2), addressOf(3), '5.5.5.5', '192.0.2.9'];
  const host = ip('255.255.255.255');
  const summary = (router, metric) => ospf.lsa(3, TARGET, router, [host, hex(metric, 4)]);
  const external =
    (lsType) =>
    (router, type, metric, forwardTo = '0.0.0.0') =>
      ospf.lsa(lsType, TARGET, router, [host, type === 2 ? '80' : '00', hex(metric, 3), ip(forwardTo), hex(0, 4)]);
  const [type5, type7] = [external(5), external(7)];
  const stub = (router, metric) => {
    const links = [ospf.link(1, addressOf(1), '0.0.0.1'), ospf.link(3, TARGET, '255.255.255.255', metric)];
    return ospf.router(router, links, { sequence: 0x80000100 });
  };
  const border = (router, metric) => ospf.lsa(4, OUTSIDER, router, [hex(0, 4), hex(metric, 4)]);

  for (const [what, lsas, expected, areaType = 'normal'] of [
    ['an intra-area route to a cheaper summary', [stub(THREE, 500), summary(TWO, 1)], ['to-3']],
    ['a summary to a cheaper external route', [summary(THREE, 500), type5(TWO, 1, 1)], ['to-3']],
    ['type 1 to a cheaper type 2', [type5(THREE, 1, 500), type5(TWO, 2, 1)], ['to-3']],
    ['type 1 to a cheaper type 2 in an NSSA', [type7(THREE, 1, 500), type7(TWO, 2, 1)], ['to-3'], 'nssa'],
    ['the lower type 2 metric, however far', [border(THREE, 500), type5(OUTSIDER, 2, 1), type5(TWO, 2, 2)], ['to-3']],
    ['the lower sum for type 1', [border(THREE, 500), type5(OUTSIDER, 1, 1), type5(TWO, 1, 2)], ['to-2']],
    ['the forwarding address to the router that names it', [type5(TWO, 2, 1, THREE)], ['to-3']],
    [
      'a dearer route to one whose forwarding address is unknown',
      [type5(TWO, 1, 1, '9.9.9.9'), type5(THREE, 2, 9)],
      ['to-3'],
    ],
  ]) {
    it(`prefer ${what}`, () => {
      const rig = new Rig('ospf');
      const [a, b, c] = rig.line(3, () => ({ areas: [{ id: '0.0.0.0', type: areaType }] }));
      rig.link(a, c);
      rig.start();
      for (const router of [b, c]) router.giveRoles({ areaBorder: true, asBoundary: true });
      for (const router of [b, c]) router.crash();
      const mapping = ospfTlv(2, '2000 0001 00000000', ip(TARGET), ospf.sid(50, 0x20));
      a.hear(b, ospf.update(TWO, [ospf.lsa(10, '7.0.9.9', TWO, [mapping]), ...lsas]));
      rig.run(0.1);
      assert.deepEqual(interfacesTo(a, 50), expected);
    });
  }
});
