/** Random networks with nothing wrong in them, and then with one index changed. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../../support/property.js';
import { block, prefixSid, viewOf } from '../views.js';
import { definition, judge, mapping } from './support.js';

const routerArbitrary = fc.record({
  area: fc.nat(2),
  isBorder: fc.boolean(),
  isListener: fc.nat(5).map((number) => number === 0),
  isAnycast: fc.boolean(),
  leaks: fc.boolean(),
  algorithms: fc.subarray([128, 129]),
  base: fc.constantFrom(16000, 20000, 800000),
});

const networkArbitrary = fc.record({
  protocol: fc.constantFrom('isis', 'ospf', 'ospfv3'),
  routers: fc.array(routerArbitrary, { minLength: 2, maxLength: 12 }),
});

/** What router N has of its own. Only Flex-Algos have indexes past 100, so only their routers need a large SRGB. */
function ownOf({ isListener, isAnycast, algorithms: wanted, base }, number) {
  const [loopback, algorithms] = [`192.0.2.${number}/32`, isListener ? [] : wanted];
  const sids = [0, ...algorithms].map((algorithm) =>
    prefixSid(loopback, algorithm * 14 + number, { algorithm, node: true }),
  );
  if (isAnycast) sids.push(prefixSid('10.0.0.9/32', 50, { node: false }), mapping('10.1.0.0/32', 60, 20));
  const size = isListener ? 5 : isAnycast || algorithms.length > 0 ? 2000 : 100;
  const locator = (prefix, anycast) => ({ prefix, algorithm: 0, anycast, readvertised: false, sids: [] });
  return {
    name: `r${number}`,
    routerId: `192.0.2.${number}`,
    overload: isListener,
    srgb: block(isAnycast ? 16000 : base, (isAnycast ? 16000 : base) + size - 1),
    srlb: block(15000, 15999),
    algorithms: [0, ...algorithms],
    sids: isListener ? [] : sids,
    attributes: {
      flexAlgos: algorithms.map((algorithm) => definition(algorithm, { priority: number, includeAny: [algorithm] })),
      locators: [locator(`fc00:${number}::/32`, false), ...(isAnycast ? [locator('fc00:ff::/32', true)] : [])],
    },
  };
}

function viewFrom({ protocol, routers: specs }, change = () => {}) {
  const routers = specs.map((spec, at) => ({ ...spec, id: `r${at + 1}`, own: ownOf(spec, at + 1) }));
  change(routers);
  const isIn = (router, area) => router.area === area || (area === 0 && router.isBorder);
  const scopes = [0, 1, 2].map((area) => {
    const members = routers.filter((router) => isIn(router, area));
    const entries = members.map((router, at) => {
      const passesOn = router.isBorder && router.area !== 0 && (area === 0 || router.leaks);
      const others = passesOn ? routers.filter((other) => !isIn(other, area)).map(({ own }) => own) : [];
      const copies = others
        .flatMap(({ sids }) => sids)
        .map((sid) => ({ ...sid, readvertised: true, reach: 'inter-area' }));
      const locators = others
        .flatMap(({ attributes }) => attributes.locators)
        .map((each) => ({ ...each, readvertised: true }));
      const sids = [...router.own.sids, ...copies];
      const links = [members[at - 1], members[at + 1]].flatMap((far, side) =>
        far ? { to: far.id, metric: 10, adjacencySids: [{ label: 15000 + side }] } : [],
      );
      const prefixes = sids
        .filter(({ type }) => type === 'prefix-sid')
        .map(({ target, readvertised }) => ({ prefix: target, metric: 0, readvertised }));
      const attributes = { ...router.own.attributes, locators: [...router.own.attributes.locators, ...locators] };
      return [router.id, { ...router.own, sids, links, prefixes, attributes }];
    });
    const name = protocol === 'isis' ? `level-${area === 0 ? 2 : 1}` : `0.0.0.${area}`;
    return { name, routers: new Map(entries) };
  });
  return viewOf(scopes, { protocol });
}

describe('the rules on random networks', () => {
  const serious = (view) => judge(view).filter(({ severity }) => severity !== 'note');

  it('fuzz: raise no error and no warning in a sound one', () => {
    check(
      fc.property(networkArbitrary, (network) => assert.deepEqual(serious(viewFrom(network)), [])),
      100,
    );
  });

  it('fuzz: find one collision for one index that is given twice, however often it is passed on', () => {
    const property = fc.property(networkArbitrary, (network) => {
      const [first, second] = network.routers.flatMap(({ isListener }, at) => (isListener ? [] : at + 1));
      fc.pre(second !== undefined);
      const view = viewFrom(network, (routers) => (routers[second - 1].own.sids[0].sid = first));
      assert.deepEqual(
        serious(view).map(({ id, routers, secondHand }) => [id, routers, secondHand]),
        [[`collision:192.0.2.${second}/32:${first}`, [`r${second}`, `r${first}`], undefined]],
      );
    });
    check(property, 50);
  });
});
