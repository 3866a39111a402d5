import assert from 'node:assert/strict';
import { domainOf, IpRoutes, pathFrom } from '#dist/audit/routing/index.js';
import { atOnce } from '#dist/common/steps.js';
import { scopeOf } from './views.js';

const P = '10.0.0.0/24';
const has = (more, others) => ({ prefixes: [{ prefix: P, metric: 0, ...more }], ...others });
const passes = (routeType, metric, others) => has({ routeType, metric, readvertised: true }, others);
const BORDER = { roles: { areaBorder: true } };

function network(scopes, protocol = 'isis') {
  const domain = atOnce(domainOf({ name: 'core', protocol, via: 'igp', scopes: [scopes].flat() }));
  const router = (name) => domain.routers.find((each) => each.name === name);
  const reading = (routes) => ({
    at(name) {
      const { outcome, cost, hops } = routes.at(router(name));
      return outcome === 'forwarded' ? `${cost} ${hops.map(({ to }) => to.name).sort()}` : outcome;
    },
    path(name) {
      const { routers, outcome } = pathFrom(routes, router(name));
      return `${routers.map((each) => each.name).join('')} ${outcome}`;
    },
  });
  const routes = new IpRoutes(domain, P);
  return { ...reading(routes), after: (variation) => reading(new IpRoutes(domain.varied(variation), P, routes)) };
}

const without = (ends) => ({
  metricOf: ({ from, to }, metric) =>
    [from, to].every(({ router }) => ends.includes(router.name)) ? Infinity : metric,
});

describe("the model of every router's routes", () => {
  it('has each next hop of equal cost, over parallel links and across a LAN', () => {
    const lan = { pseudonode: true, prefixes: [], links: ['A', 'C', 'E'].map((to) => ({ to, metric: 0 })) };
    const { at } = network(scopeOf('A-B A-B B-D A-L C-L E-L C-D E-D:11', { D: has(), L: lan }));
    assert.deepEqual(['A', 'E', 'D'].map(at), ['20 B,B,C', '11 D', 'delivered']);
  });

  it('takes the metric of each direction, and no link that is one-way', () => {
    const links = [
      { to: 'A', metric: 50 },
      { to: 'C', metric: 10 },
    ];
    const { at } = network(scopeOf('A-B:1 B-C A-C A-D C-D', { A: has(), B: { links }, D: { links: [links[1]] } }));
    assert.deepEqual(['B', 'D'].map(at), ['20 C', '20 C']);
  });

  it('leads to and from an overloaded router, but not through it', () => {
    const { at } = network(scopeOf('A-B B-C A-C:50 B-D', { B: { overload: true }, C: has() }));
    assert.deepEqual(['A', 'B', 'D'].map(at), ['50 C', '10 C', 'no-route']);
    assert.equal(network(scopeOf('A-B', { B: has({}, { overload: true }) })).at('A'), '10 B');
  });

  it('makes no circle of links that cost nothing', () => {
    assert.equal(network(scopeOf('A-B:0 B-C:0 C-D', { D: has() })).path('A'), 'ABCD delivered');
  });

  it('prefers level 1, and follows a failure through the border routers', () => {
    const level1 = scopeOf('A-B:100 A-C', { A: has({ routeType: 'level-1' }) }, 'level-1');
    const level2 = scopeOf('B-C:1 B-D C-D', { B: passes('level-2', 100), C: passes('level-2', 10) });
    const { at, path, after } = network([level1, level2]);
    assert.deepEqual([at('B'), at('D'), path('D')], ['100 A', '20 C', 'DCA delivered']);
    assert.deepEqual([after(without('AC')).at('D'), after(without('AC')).path('D')], ['110 B', 'DBA delivered']);
    assert.equal(after({ isAbsent: ({ name }) => name === 'A' }).at('D'), 'no-route');
  });

  it('ends at a border router whose other scope is not in the view', () => {
    const { at, path } = network(scopeOf('A-B B-C', { B: passes('level-2', 90), C: passes('level-2', 10) }));
    assert.deepEqual([at('A'), path('A')], ['30 B', 'AB beyond']);
  });

  it("has an OSPF border router take only the backbone's summaries", () => {
    const area = scopeOf('A-B', { A: passes('inter-area', 1, BORDER), B: BORDER }, '0.0.0.1');
    const backbone = scopeOf('B-C', { B: BORDER, C: passes('inter-area', 500, BORDER) }, '0.0.0.0');
    assert.equal(network([area, backbone], 'ospf').at('B'), '510 C');
    assert.equal(network(area, 'ospf').at('B'), 'beyond');
  });

  it('ranks external routes by type, and follows a forwarding address', () => {
    const external = (routeType, metric, more) =>
      has({ routeType, metric, readvertised: true, ...more }, { roles: { asBoundary: true } });
    const at = (changes) => network(scopeOf('A-B B-C:90 B-D', changes, '0.0.0.0'), 'ospf').at('B');
    assert.equal(at({ A: external('external-2', 21), C: external('external-2', 20) }), '110 C');
    assert.equal(at({ A: external('external-2', 1), C: external('external-1', 500) }), '590 C');
    assert.equal(at({ C: external('external-1', 5, { forwardingAddress: '192.0.2.4' }) }), '15 D');
    assert.equal(at({ A: { ...external('external-1', 5), roles: undefined } }), 'no-route');
  });

  it('sends IP packets by a summary, and out of level 1 by the nearest border router', () => {
    const level1 = scopeOf('A-B A-C:20', { B: BORDER, C: BORDER }, 'level-1');
    const level2 = scopeOf('B-D C-D', { D: has({ routeType: 'level-2' }) });
    const { path, after } = network([level1, level2]);
    assert.deepEqual([path('A'), after(without('BD')).path('A')], ['ABD delivered', 'ACD delivered']);
    const summary = { prefixes: [{ prefix: '10.0.0.0/8', metric: 5, routeType: 'level-2', readvertised: true }] };
    const summed = network([scopeOf('A-B', { A: has() }, 'level-1'), scopeOf('B-C', { B: summary })]);
    assert.deepEqual([summed.path('C'), summed.after(without('AB')).path('C')], ['CBA delivered', 'CB no-route']);
  });
});
