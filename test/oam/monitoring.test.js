import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import * as support from './support.js';

const { assertHas, becomes, edit, egressSessions, list, monitoring, monitorOf, notified, oam } = support;
const { egressSessionOf, policyOf, segments, setEnabled, subscribe, tunnel, tunnelOf } = support;

/** Slow to fail, so that a busy machine causes no failure. */
const PATIENT = 'interval: 50000, multiplier: 60';
const patientEgress = 'config: { "sr-agent-oam:oam": { egress: { multiplier: 60 } } }';
const SQUARE = 'links: [[A, B], [B, C], [A, D], [D, C]]';

describe('the lab of RFC 9612', () => {
  const start = starter();

  it('moves traffic to the slave at a cut, says so, and returns to the master', async () => {
    const lab = await start.lab('reverse-path.yaml');
    const [a, h] = [lab.client('A'), lab.client('H')];
    const at = (name) => lab.node(name).routerId;
    const back = [`prefix ${at('D')}/32`, `adjacency ${at('D')} ${at('C')}`, `prefix ${at('A')}/32`];
    const state = await becomes(() => monitorOf(a, 'via-C-D'), {
      'session-state': 'up',
      mode: 'demand',
      'forward-path': { interface: 'to-B', labels: ['16003', '15001', '16008'] },
      'reverse-path': { name: 'via-D-C', type: 'fecs', segments: back },
    });
    const sessions = await egressSessions(h);
    assert.deepEqual(
      sessions.map(({ fec }) => fec),
      Array(2).fill(`prefix ${at('H')}/32`),
    );
    assertHas(
      sessions.find((each) => each['ingress-discriminator'] === state['local-discriminator']),
      {
        ingress: at('A'),
        'local-discriminator': state['remote-discriminator'],
        'reverse-path': { segments: back },
      },
    );

    await edit(a, tunnel('via-C-D', `<revert-hold-time ${support.PATHS}>0</revert-hold-time>${support.WITHOUT_POLLS}`));
    await becomes(() => egressSessionOf(a, 'via-C-D', h), { mode: 'demand', 'detection-time': '300000' });
    await becomes(() => tunnelOf(a, 'via-C-D'), { state: { active: 'true' } });
    const probes = async () =>
      Number((await (await h).get('/forwarding/probes')).text('forwarding/probes/probe/received') ?? 0);
    async function probesArrive() {
      const received = await probes();
      await until(async () => assert.ok((await probes()) > received));
    }
    await probesArrive();
    const events = await subscribe(a);
    await setEnabled(lab.client('C'), 'to-D', false);
    await notified(events, 'monitor-event', {
      tunnel: 'via-C-D',
      'session-state': 'down',
      cause: 'egress-detected-failure',
    });
    await until(() => {
      const changes = events.received.flatMap(({ name, data }) => (name === 'tunnels-event' ? list(data.tunnel) : []));
      assert.ok(changes.some((each) => each.name === 'via-E-F' && each['frr-status-change']?.to === 'master'));
    });
    assertHas(await tunnelOf(a, 'via-C-D'), {
      state: { 'oper-state': 'down', 'down-reason': 'monitor-down' },
      monitoring: { state: { mode: 'asynchronous', 'last-failure': { cause: 'egress-detected-failure' } } },
    });
    await probesArrive();

    await setEnabled(lab.client('C'), 'to-D', true);
    await becomes(() => tunnelOf(a, 'via-C-D'), {
      state: { role: 'master' },
      monitoring: { state: { mode: 'demand' } },
    });
  });
});

for (const models of ['rfc', 'draft']) {
  describe(`BFD on tunnels, in the ${models} models`, () => {
    const start = starter(after);
    const monitored = (bfd, path = '[B, to-C]') =>
      `{ segments: ${path}, egress: C, monitoring: { ${PATIENT}, bfd: { ${bfd} } } }`;
    const through = (encoding) => `reverse-path: [{ name: back, encoding: ${encoding}, segments: [D, A] }]`;
    let lab, a, c;
    const egressOf = (name) => egressSessionOf(a, name, c);

    before(async () => {
      lab = await start.lab(`
models: ${models}
nodes:
  A:
    tunnels:
      plain: ${monitored('')}
      labels: ${monitored(through('labels'))}
      non-fec: ${monitored(through('non-fec-path'))}
      g-ach: ${monitored(`encapsulation: g-ach, demand-mode: true, ${through('fecs')}`)}
      anycast: ${monitored('', '[192.0.2.100/32]')}
  B:
  C: { ${patientEgress}, prefixes: { 192.0.2.100/32: 100 } }
  D:
  E: { prefixes: { 192.0.2.100/32: 100 } }
links: [[A, B], [B, C], [A, D], [D, C], [C, E]]`);
      [a, c] = [lab.client('A'), lab.client('C')];
    });

    it('comes up in both encapsulations, with each kind of way back', async () => {
      const labels = { type: 'labels', segments: ['16004', '16001'] };
      for (const [name, way] of Object.entries({
        plain: { type: 'ip' },
        labels,
        'non-fec': labels,
        'g-ach': { type: 'fecs' },
      })) {
        assertHas(await tunnelOf(a, name), {
          state: { 'oper-state': 'up' },
          monitoring: { state: { 'reverse-path': way } },
        });
        await becomes(() => egressOf(name), { 'session-state': 'up', 'reverse-path': way });
      }
    });

    it('names an anycast prefix as the FEC of its session', async () => {
      assertHas(await egressOf('anycast'), { fec: 'prefix 192.0.2.100/32' });
    });

    it('changes timers, mode and reverse path on a live session', async () => {
      const before = await monitorOf(a, 'plain');
      const path = `<reverse-path><name>new</name>${segments('<node>B</node>', '<node>A</node>')}</reverse-path>`;
      await edit(
        a,
        tunnel('plain', monitoring(`<interval>60000</interval><bfd><demand-mode>true</demand-mode>${path}</bfd>`)),
      );
      await becomes(() => egressOf('plain'), {
        mode: 'demand',
        'detection-time': '3600000',
        'reverse-path': { type: 'fecs' },
      });
      await edit(a, tunnel('plain', monitoring('<bfd nc:operation="delete"/>')));
      await becomes(() => egressOf('plain'), { mode: 'asynchronous', 'reverse-path': { type: 'ip' } });
      assertHas(await monitorOf(a, 'plain'), {
        'local-discriminator': before['local-discriminator'],
        'down-count': '0',
      });
    });

    it('ends the session at the egress when its tunnel or its monitor is deleted', async () => {
      await edit(
        a,
        tunnel('labels', '', 'nc:operation="delete"') + tunnel('non-fec', monitoring('', 'nc:operation="delete"')),
      );
      await until(async () => assert.equal((await egressSessions(c)).length, 3));
      assertHas(await tunnelOf(a, 'non-fec'), { state: { 'oper-state': 'up' }, monitoring: undefined });
    });
  });
}

describe('monitors', () => {
  const start = starter();

  it('redirect the reverse path when it breaks, and notify', async () => {
    const lab = await start.lab(`
nodes:
  A:
    tunnels:
      t:
        segments: [B, to-C]
        egress: C
        monitoring:
          multiplier: 10
          bfd:
            verification-interval: 1
            reverse-path: [{ name: by-D, segments: [to-D, to-A] }, { name: by-B, segments: [to-B, to-A] }]
  B:
  C: { ${patientEgress} }
  D:
${SQUARE}`);
    const a = lab.client('A');
    const events = await subscribe(a);
    await setEnabled(lab.client('C'), 'to-D', false);
    await notified(events, 'reverse-path-redirected', { tunnel: 't', from: 'by-D', to: 'by-B', reason: 'not-found' });
    await becomes(() => monitorOf(a, 't'), { 'session-state': 'up', 'reverse-path': { name: 'by-B' } });
    await setEnabled(lab.client('C'), 'to-D', true);
    await notified(events, 'reverse-path-redirected', { from: 'by-B', to: 'by-D', reason: 'restored' });
  });

  it('take a segment list out of its policy, and then the candidate path', async () => {
    const lab = await start.lab(`
nodes:
  A:
    policies:
      p:
        color: 1
        endpoint: C
        probe: { interval: 5, flows: 32 }
        monitoring:
        candidate-path:
          - name: best
            preference: 200
            segment-list:
              - { name: by-B, segments: [B, to-C], reverse-segment-list: { segments: [to-B, A] } }
              - { name: by-D, segments: [D, to-C] }
          - { name: spare, segment-list: [{ name: by-E, segments: [E, to-C] }] }
  B:
  C:
  D:
  E:
links: [[A, B], [B, C], [A, D], [D, C], [A, E], [E, C]]`);
    const [a, c] = [lab.client('A'), lab.client('C')];
    const sessionOf = async (name) =>
      (await policyOf(a, 'p')).monitoring.state.session.find((each) => each['segment-list'] === name);
    const probes = async () => (await (await c).get('/forwarding/probes')).data.forwarding.probes.probe;
    /** Every one of 64 probes in a row, so of each flow, arrives. */
    const flows = (name) =>
      until(async () => {
        const first = await probes();
        const later = await until(async () => {
          const probe = await probes();
          assert.ok(Number(probe.received) > Number(first.received) + 64);
          return probe;
        });
        assertHas(later, { lost: first.lost, interface: name });
      });
    assertHas(await sessionOf('by-B'), { 'reverse-path': { name: 'segment-list', type: 'fecs' } });
    const events = await subscribe(a);

    await setEnabled(lab.client('B'), 'to-C', false);
    await notified(events, 'monitor-event', {
      policy: 'p',
      'candidate-path': 'best',
      'segment-list': 'by-B',
      'session-state': 'down',
    });
    await flows('to-D');
    await setEnabled(lab.client('D'), 'to-C', false);
    await notified(events, 'policy-event', { name: 'p', 'active-candidate-path': 'spare' });
    await flows('to-E');
  });

  it('say why a session does not come up', async () => {
    const lab = await start.lab(`{ nodes: [A, B, C, D], ${SQUARE} }`);
    const a = lab.client('A');
    const path = `<segment-list ${support.PATHS}>${segments('<node>C</node>')}</segment-list>`;
    const problemWith = async (xml, pattern) => {
      await edit(
        a,
        tunnel('t', `<ingress>1</ingress><egress>3</egress>${path}${monitoring(xml)}`, 'nc:operation="replace"'),
      );
      await until(async () => assert.match((await monitorOf(a, 't')).problem ?? '', pattern));
      assertHas(await tunnelOf(a, 't'), { state: { 'oper-state': 'down' } });
    };
    const back = (...items) => `<bfd><reverse-path><name>r</name>${segments(...items)}</reverse-path></bfd>`;
    await problemWith(back('<label>15777</label>'), /code 193: reverse path not found/);
    await problemWith(back('<node>Z</node>'), /reverse path r does not resolve.*Z/);
    await problemWith(back(...Array(64).fill('<label>16001</label>')), /code 193/);
    await problemWith('<source-address>192.0.2.1</source-address>', /host does not have this address/);
    await edit(lab.client('C'), oam('<egress><enabled>false</enabled></egress>'));
    await problemWith('', /egress takes no session/);
    await assert.rejects(
      problemWith(back('<node>B</node>', '<srv6-sid>2001:db8::1</srv6-sid>')),
      /mixes SRv6 SIDs with MPLS/,
    );
  });

  it('report pings that fail while the session is up, and set up again a session that the egress has ended', async () => {
    const lab = await start.lab(`
nodes:
  A: { tunnels: { t: { segments: [B], monitoring: { multiplier: 30, bfd: { demand-mode: true, liveness-interval: 0, verification-interval: 1 } } } } }
  B:
links: [[A, B]]`);
    const [a, b] = [lab.client('A'), lab.client('B')];
    const events = await subscribe(a);
    await edit(b, oam('<responder><enabled>false</enabled></responder>'));
    await notified(events, 'verification-failed', { tunnel: 't' });
    await edit(b, oam('<responder nc:operation="delete"/><egress><enabled>false</enabled></egress>'));
    await notified(events, 'monitor-event', { tunnel: 't', cause: 'egress-signaled-down' });
    await edit(b, oam('<egress><enabled>true</enabled></egress>'));
    await becomes(() => monitorOf(a, 't'), { 'session-state': 'up', mode: 'demand' });
  });

  it('fail at once when the path no longer resolves', async () => {
    const lab = await start.lab(`
nodes: { A: { tunnels: { t: { segments: [to-B], egress: B, monitoring: { multiplier: 255 } } } }, B: }
links: [[A, B]]`);
    await setEnabled(lab.client('A'), 'to-B', false);
    await becomes(() => monitorOf(lab.client('A'), 't'), { 'last-failure': { cause: 'path-unresolved' } });
    await setEnabled(lab.client('A'), 'to-B', true);
    await becomes(() => tunnelOf(lab.client('A'), 't'), { state: { 'oper-state': 'up' } });
  });
});
