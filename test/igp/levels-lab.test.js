/** Packets of whole agents across two borders of IS-IS, with IPv6 in its own topology. */
import assert from 'node:assert/strict';
import { call, list } from '../oam/support.js';
import { starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { isis } from './xml.js';

const LAB = `
igp: isis
multi-topology: true
nodes:
  A: { level: 1, prefixes: { '2001:db8::1/128': 101 } }
  B: { level: both, leak: true, srgb: 20000-20999 }
  C: { level: both, leak: true }
  D: { level: both, leak: true, area: '49.0002', srgb: 40000-40999 }
  E: { level: 1, area: '49.0002', prefixes: { '2001:db8::5/128': 105 } }
links: [[A, B], { between: [A, C], metric: 20 }, [B, D], [C, D], [D, E]]
`;

describe('a lab with levels and topologies', function () {
  this.timeout(60_000);
  const start = starter();

  it('carries each family over the border router that its topology prefers', async () => {
    const lab = await start.lab(LAB);
    const a = await lab.client('A');
    const name = (await a.get('/routing/ribs')).text('routing/ribs/rib/name');
    const dear = `<topologies><topology><name>${name}</name><metric><value>90</value></metric></topology></topologies>`;
    await a.editConfig(isis.instance(isis.interfaces(`<interface><name>to-B</name>${dear}</interface>`), 'isis'));
    const idOf = (node) => lab.node(node).routerId;
    for (const [prefix, path] of [
      [`${idOf('E')}/32`, 'BDE'],
      ['2001:db8::5/128', 'CDE'],
    ]) {
      await until(async () => {
        const { data } = await call(a, 'traceroute', `<prefix>${prefix}</prefix>`);
        assert.deepEqual(
          [data.success, list(data.hop).map(({ responder }) => responder)],
          ['true', [...path].map(idOf)],
        );
      });
    }
    const b = await lab.client('B');
    const [{ fault, blind, routers }] = await rows(b, 'igp/instances/instance');
    assert.deepEqual([fault, blind, await rows(b, 'sids/conflicts/conflict')], [undefined, undefined, []]);
    assert.deepEqual(
      routers.router.filter(({ hostname }) => hostname === 'C').map(({ scope, ignored }) => [scope, ignored]),
      ['level-1', 'level-1/ipv6', 'level-2', 'level-2/ipv6'].map((scope) => [scope, undefined]),
    );
  });
});
