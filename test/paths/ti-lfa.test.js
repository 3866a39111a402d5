/** TI-LFA as users meet it: configuration, state, `show`, `ping`, and traffic across a cut. */
import assert from 'node:assert/strict';
import { planAdjacencySids } from '#dist/sr/topology/adjacency-plan.js';
import { commandLine } from '../cli/support.js';
import { isis, ns, ospf } from '../igp/xml.js';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import { hops, labelEntry, list, topology, tunnelState } from './netconf.js';

const all = async (client, path) => (await client.get(`/${path}`)).all(path);
const PROTOCOL = 'routing/control-plane-protocols/control-plane-protocol';
const lfa = (name, content) =>
  `<interface><name>${name}</name><fast-reroute><lfa>${content}</lfa></fast-reroute></interface>`;
const tiLfa = (module, enabled) => `<ti-lfa ${ns(`ietf-${module}-sr-mpls`)}><enabled>${enabled}</enabled></ti-lfa>`;

/** Waits for some more probes to arrive, and returns how many have been lost so far. */
async function lostProbes(client, name) {
  const read = async () => (await all(client, 'forwarding/probes/probe')).find((each) => each.name === name);
  const before = Number((await read())?.received ?? 0);
  return until(async () => {
    const { received, lost } = await read();
    assert.ok(Number(received) > before + 2);
    return Number(lost);
  });
}

describe('TI-LFA in ti-lfa.yaml', () => {
  const start = starter(after);
  const cli = commandLine();
  let lab, A, address;
  const on = (name) => ['--data-dir', lab.node(name).dataDir];
  before(async () => {
    lab = await start.lab('ti-lfa.yaml', { metrics: '127.0.0.1:0' });
    A = await lab.client('A');
    const nodes = await all(A, 'topology/database/node');
    address = (name) => nodes.find((node) => node.name === name).id;
  });

  it('gives each SID its repair, or the reason why it has none, and counts them', async () => {
    const { backup, protection, repair } = await labelEntry(A, 16003);
    // F reads E's node SID in its own SRGB. E's first link is that to D.
    assert.deepEqual([hops(backup), protection], [['to-F:20005,15000,16003'], 'node']);
    assert.deepEqual([repair.kind, repair.cost, repair.source, repair.scope], ['ti-lfa', '80', 'isis:isis', 'level-2']);
    assert.deepEqual(
      repair.segment.map(({ type, from, to }) => `${type} ${from} ${to}`),
      ['node F E', 'adjacency E D'],
    );
    const C = await lab.client('C');
    assert.equal((await labelEntry(C, 16007)).repair.reason, 'no-path');
    const { total, unprotected, ...counts } = (await all(C, 'label-table/coverage')).find(
      ({ type }) => type === 'prefix',
    );
    assert.deepEqual([total, counts.protected, unprotected], ['6', '5', { reason: 'no-path', count: '1' }]);
  });

  it('fills the lists of RFC 9130, and advertises the B flag', async () => {
    const [{ isis: state }] = await all(await lab.client('C'), PROTOCOL);
    assert.deepEqual(state['unprotected-routes'].prefixes, { 'address-family': 'ipv4', prefix: `${address('G')}/32` });
    const route = state['protected-routes']['address-family-stats'].find(
      ({ prefix }) => prefix === `${address('A')}/32`,
    );
    assert.match(route['alternate-type'], /:frr-alternate-tilfa$/);
    assert.equal(route['alternate-metric-1'], '80');
    assert.match(route['protection-available']['protection-types'].join(), /node-type,.*link-type$/);
    const stats = state['protection-statistics']['address-family-stats'];
    assert.deepEqual([stats['total-routes'], stats['protected-routes'], stats['unprotected-routes']], ['6', '5', '1']);
    const { link } = (await all(A, 'topology/database/node')).find(({ name }) => name === 'D');
    assert.deepEqual(
      link.map((each) => each['adjacency-sid'].protected),
      ['true', 'true'],
    );
  });

  it('has its coverage among the metrics', async () => {
    const text = await (await fetch(`http://127.0.0.1:${lab.node('C').metricsAddress.port}/metrics`)).text();
    assert.match(text, /^sr_agent_repair_coverage\{.*type="prefix",protection="none"\} 1$/m);
  });

  it('is shown by the command', async () => {
    const text = await cli.output(['show', 'repairs', ...on('C')]);
    assert.match(text, /^16007 .* none .* no other path$/m);
    assert.match(text, /^isis:isis level-2: 5 of 6 prefix SIDs are protected \(83%\), \d against the next node\.$/m);
    const row = (await cli.json(['show', 'repairs', ...on('A')])).find(({ label }) => label === 16003);
    assert.deepEqual(
      [row.kind, row.protection, row.cost, row.backups[0].labels],
      ['ti-lfa', 'node', 80, [20005, 15000, 16003]],
    );
  });

  it('counts in what-if against a node, where the label table has that', async () => {
    const { effects } = await cli.json(['what-if', '--fail-node', 'B', ...on('A')]);
    const kindAt = (name) => effects.repairs.filter(({ router }) => router === name).map(({ kind }) => kind);
    assert.deepEqual(kindAt('A'), ['ti-lfa']);
    assert.ok(kindAt('C').includes('ti-lfa-possible'));
  });

  it('is traced and pinged while the link still works', async () => {
    const { hops: trail } = await cli.json(['ping', `${address('C')}`, '--repair', '--traceroute', ...on('A')]);
    assert.deepEqual(
      trail.map(({ responder }) => responder),
      [...'FEDC'].map(address),
    );
    // The repair to D ends with an adjacency SID, and has no label for the prefix.
    for (const rpc of ['ping', 'traceroute']) {
      const input = `<prefix>${address('D')}/32</prefix><repair>true</repair>${rpc === 'ping' ? '<count>1</count>' : ''}`;
      assert.equal(
        (await A.rpc(`<${rpc} xmlns="urn:sr-agent:yang:sr-agent-oam">${input}</${rpc}>`)).data.success,
        'true',
      );
    }
    const ping = (target) =>
      `<ping xmlns="urn:sr-agent:yang:sr-agent-oam">${target}<repair>true</repair><count>1</count></ping>`;
    const { data } = await A.rpc(ping('<tunnel>to-C</tunnel>'));
    assert.deepEqual([data.success, data.interface], ['true', 'to-F']);
    await assert.rejects((await lab.client('C')).rpc(ping(`<prefix>${address('G')}/32</prefix>`)), /has no repair/);
  });

  it('follows each level’s own setting, and refuses alternates without TI-LFA', async () => {
    const edit = (content) => A.editConfig(isis.instance(isis.interfaces(lfa('to-B', content)), 'isis'));
    await edit(`<level-2>${tiLfa('isis', false)}</level-2>`);
    assert.equal((await labelEntry(A, 16003)).repair.reason, 'disabled');
    await assert.rejects(edit('<enabled>true</enabled>'), /RFC 5286 alone are not computed/);
    await edit(`<enabled>true</enabled><level-2>${tiLfa('isis', true)}</level-2>`);
    assert.equal((await labelEntry(A, 16003)).repair.kind, 'ti-lfa');
    const link = { interface: 'to-B', 'ti-lfa': { enabled: true } };
    await assert.rejects(A.editConfig(topology({ 'local-node': { link } })), /set it on that IGP's interface/);
  });

  it('keeps a tunnel’s traffic on the repair after the IGP has withdrawn the link', async () => {
    const C = await lab.client('C');
    const lost = await lostProbes(C, 'tunnel:to-C');
    await A.editConfig(topology({ 'local-node': { 'convergence-delay': 60_000 } }));
    await lab.link('A', 'B').cut();
    await until(async () => {
      const { link } = (await all(C, 'topology/database/node')).find(({ name }) => name === 'A');
      assert.equal(link.neighbor, 'F');
    });
    assert.deepEqual(hops((await tunnelState(A, 'to-C'))['next-hop']), ['to-F:20005,15000,16003']);
    assert.equal((await labelEntry(A, 16003)).repair.reason, 'in-use');
    // One may have been on the link.
    assert.ok((await lostProbes(C, 'tunnel:to-C')) <= lost + 1);
    await lab.link('A', 'B').mend();
    await until(async () => assert.deepEqual(hops((await tunnelState(A, 'to-C'))['next-hop']), ['to-B:16003']));
  });
});

describe('TI-LFA', () => {
  const start = starter();
  const square = (more) =>
    `${more}\nnodes: [A, B, C, D]\nlinks: [[A, B], [B, C], { between: [C, D], metric: 50 }, [D, A]]`;

  it('comes and goes with a static lab’s file, in the draft set too', async () => {
    const lab = await start.lab(square('models: draft'));
    const A = await lab.client('A');
    assert.equal((await labelEntry(A, 16003)).repair, undefined);
    await lab.reload({ yaml: square('models: draft\nti-lfa: { node-protection: { priority: 1 } }') });
    assert.deepEqual(hops((await labelEntry(A, 16003)).backup), ['to-D:15000']);
    assert.equal((await labelEntry(A, 15000)).protection, 'link');
    await lab.reload({ yaml: square('models: draft\nti-lfa: false') });
    assert.deepEqual([(await labelEntry(A, 15000)).backup, await all(A, 'label-table/coverage')], [undefined, []]);
    await assert.rejects(lab.reload({ yaml: square('ti-lfa: { node: true }') }), /node-protection/);
    await assert.rejects(lab.reload({ yaml: square('ti-lfa: { convergence-delay: 9 }') }), /needs `igp: isis`/);
  });

  it('repairs a prefix of another area, and one that a mapping server names', async () => {
    const lab = await start.lab(`
igp: ospf
ti-lfa: { node-protection: true }
nodes:
  A:
  B:
  C:
  D: { mappings: { 198.51.100.1/32: 200 } }
  E:
  M: { segment-routing: false, router-id: 198.51.100.1 }
links: [[A, B], [B, C], { between: [C, D], metric: 50 }, [D, A], [C, M], { between: [C, E], area: 1 }]`);
    const A = await lab.client('A');
    const repairOf = async (label) => {
      const { backup, protection, repair } = await labelEntry(A, label);
      return [...hops(backup), protection, repair.cost];
    };
    // D would send both back. C is the last to read the mapped SID, and passes E's prefix on.
    await until(async () => assert.deepEqual(await repairOf(16200), ['to-D:15000,16200', 'node', '70']));
    assert.deepEqual(await repairOf(16005), ['to-D:15000,16005', 'node', '70']);
    const input = `<prefix>${(await labelEntry(A, 16005)).target}</prefix><repair>true</repair><count>1</count>`;
    assert.equal((await A.rpc(`<ping xmlns="urn:sr-agent:yang:sr-agent-oam">${input}</ping>`)).data.success, 'true');
  });

  it('protects an allocated adjacency SID, and a given one only if that says so (RFC 9020)', () => {
    const flags = (more) =>
      planAdjacencySids('eth0', [{ sids: [], groups: [], tiLfa: {}, ...more }]).map(({ backup }) => backup);
    assert.deepEqual([flags(), flags({ tiLfa: undefined }), flags({ dual: true })], [[true], [false], [true, false]]);
    assert.deepEqual(
      flags({
        sids: [
          { value: 1, protected: false },
          { value: 2, protected: true },
        ],
      }),
      [false, true],
    );
  });

  it('repairs transit traffic around a neighbour that BFD loses on an OSPF LAN, and then converges', async () => {
    const lab = await start.lab(`
igp: ospf
ti-lfa: { convergence-delay: 1500 }
nodes:
  A:
  B:
  C:
  D: { models: draft }
  S: { tunnels: { t: { segments: [B], probe: { interval: 20 } } } }
lans: [{ between: [A, B, C], bfd: true, priorities: { C: 9 } }]
links: [[S, A], [A, D], { between: [D, B], metric: 50 }]`);
    const [A, B] = [await lab.client('A'), await lab.client('B')];
    assert.deepEqual(hops((await labelEntry(A, 16002)).backup), ['to-D:15001']);
    assert.equal((await labelEntry(await lab.client('D'), 16001)).repair.kind, 'ti-lfa');
    const [{ ospf: state }] = await all(A, PROTOCOL);
    const route = list(state.statistics['protected-routes']['address-family-stats'])[0];
    assert.deepEqual([route['alternate-type'], route['protection-available']], ['ti-lfa', 'link-protect']);
    assert.equal(state.statistics['protection-statistics']['address-family-stats']['total-routes'], '4');
    await assert.rejects(
      A.editConfig(
        ospf.instance(ospf.interfaces(lfa('to-D', `<enabled>true</enabled>${tiLfa('ospf', false)}`)), 'ospf'),
      ),
      /RFC 5286/,
    );
    await lab.link('B', 'lan1').cut({ silent: true });
    await until(async () => assert.deepEqual(hops((await labelEntry(A, 16002))['next-hop']), ['to-D:15001']));
    const lost = await lostProbes(B, 'tunnel:t');
    await until(async () => assert.deepEqual(hops((await labelEntry(A, 16002))['next-hop']), ['to-D:16002']));
    assert.equal(await lostProbes(B, 'tunnel:t'), lost);
  });
});
