import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import * as support from './support.js';

const { assertHas, becomes, edit, egressSessions, monitoring, monitorOf, oam, PATHS, policyOf } = support;
const { responderCounts, segments, setEnabled, tunnel, tunnelOf } = support;

describe('unaffiliated echo in the lab of draft-chen-spring-sr-policy-for-ubfd-05', () => {
  const start = starter(after);
  let lab, a, c;
  const ofPolicy = (name) => async () => (await policyOf(a, name)).monitoring.state.session;
  const WAYS = {
    'IP routing': [() => monitorOf(a, 'to-C'), ['15001'], { type: 'ip' }],
    'the remote binding SID': [ofPolicy('by-binding-sid'), ['15001', '15902'], { segments: '15902' }],
    'a reverse segment list': [
      ofPolicy('by-segment-list'),
      ['15001', '15000', '16001'],
      { segments: ['15000', '16001'] },
    ],
  };
  const [byIp, ...labelled] = Object.values(WAYS).map(([read]) => read);
  const all = (reads, state) => Promise.all(reads.map((read) => becomes(read, { 'session-state': state })));

  before(async () => {
    lab = await start.lab('echo.yaml');
    [a, c] = [lab.client('A'), lab.client('C')];
  });

  for (const [way, [read, labels, back]] of Object.entries(WAYS)) {
    it(`returns by ${way}`, async () => {
      const state = await becomes(read, { 'session-state': 'up', mode: 'echo', 'reverse-path': back });
      assert.deepEqual(support.list(state['forward-path'].labels), labels);
    });
  }

  it('leaves no session at the far end', async () => {
    assert.deepEqual(await egressSessions(c), []);
    const counts = await responderCounts(c);
    assert.deepEqual([counts.requests, Number(counts['echoes-returned']) > 0], ['0', true]);
    assertHas(await responderCounts(lab.client('B')), { 'echoes-returned': '0' });
  });

  it('takes the tunnel and the policies down at a cut, and up again', async () => {
    await setEnabled(lab.client('B'), 'to-C', false);
    await all([byIp, ...labelled], 'down');
    await becomes(() => tunnelOf(a, 'to-C'), {
      state: { 'oper-state': 'down' },
      monitoring: { state: { 'last-failure': { cause: 'echo-failed' } } },
    });
    await becomes(() => policyOf(a, 'by-binding-sid'), { state: { 'oper-state': 'down' } });
    await setEnabled(lab.client('B'), 'to-C', true);
    await all([byIp, ...labelled], 'up');
  });

  it('is sent back over IP only to an allowed source, which labels do not need', async () => {
    await edit(c, oam('<responder><allowed-source>192.0.2.0/24</allowed-source></responder>'));
    await all([byIp], 'down');
    await all(labelled, 'up');
    await edit(c, oam('<responder nc:operation="delete"/>'));
    await all([byIp], 'up');
  });

  it('drops echoes that return with less than the least TTL', async () => {
    await edit(a, tunnel('to-C', monitoring('<echo><minimum-ttl>255</minimum-ttl></echo>')));
    await all([byIp], 'down');
  });

  it('sends none on a list in which no segment identifies the endpoint', async () => {
    const list = `<segment-list><name>l</name>${segments('<node>B</node>')}</segment-list>`;
    const policy = `<name>short</name><color>3</color><endpoint>${lab.node('C').routerId}</endpoint>`;
    const path = `<candidate-path><name>c</name>${list}</candidate-path>`;
    await edit(a, `<policies ${PATHS}><policy>${policy}${path}${monitoring('<echo/>')}</policy></policies>`);
    await until(async () => assert.match((await ofPolicy('short')()).problem, /no segment identifies the endpoint/));
    assertHas(await ofPolicy('short')(), { 'session-state': 'down', 'sent-packets': '0' });
  });
});
