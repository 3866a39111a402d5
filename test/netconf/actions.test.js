import assert from 'node:assert/strict';
import { once } from 'node:events';
import { systemClock } from '#dist/common/clock.js';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { silentLogger } from '#dist/common/log.js';
import { Datastore } from '#dist/datastore/index.js';
import { Management, managementModules } from '#dist/management/index.js';
import { connect } from '#dist/netconf/client/index.js';
import { NetconfServer } from '#dist/netconf/index.js';
import { startSshServer } from '#dist/ssh/index.js';
import { inProject } from '../datastore/support.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const lamp = (name, inside = '') => `<lamp xmlns="urn:test:lamps"><name>${name}</name>${inside}</lamp>`;
const blink = (name, input = '') =>
  `<action xmlns="urn:ietf:params:xml:ns:yang:1">${lamp(name, `<blink>${input}</blink>`)}</action>`;

describe("a data model's actions and RPCs", () => {
  const waiting = [];
  let datastore, management, ssh, client;

  before(async () => {
    const common = { dataDir: tempDir(), limits: DEFAULT_LIMITS, clock: systemClock, log: silentLogger };
    const modules = [...managementModules(), { name: 'lamps' }];
    const directories = ['fixtures/yang/lamps', 'yang', 'assets/yang'].map(inProject);
    datastore = await Datastore.open({ ...common, models: { name: 'lamps', modules, directories } });
    management = new Management({ ...common, datastore });
    const server = new NetconfServer({ ...common, management });
    const operations = [
      {
        path: '/lamps:lamp/blink',
        invoke({ times }, keys) {
          datastore.notify('/lamps:lamp/blinked', { times }, keys);
          return { done: `<${keys}> ${times} times` };
        },
      },
      {
        path: '/lamps:wait-for-dawn',
        invoke: (_input, _keys, signal) => waiting.push(signal) && once(signal, 'abort').then(() => undefined),
      },
    ];
    await datastore.start([...management.bindings, ...server.bindings, { operations }], {
      name: 'lamps',
      payload: { xml: lamp('hall') },
    });
    ssh = await startSshServer({
      ...common,
      accounts: management.accounts,
      listen: { host: '127.0.0.1', port: 0 },
      onChannel: (channel) => server.accept(channel),
    });
    client = await connect(ssh.login);
  });
  after(async () => {
    for (const part of [management, ssh, datastore]) await part.close();
  });

  it('run on the instance that is named, with their defaults, and give their output', async () => {
    const { root } = await client.rpc(blink('hall'));
    assert.deepEqual(
      root.children.map(({ name, namespace, text }) => [name, namespace, text]),
      [['done', 'urn:test:lamps', '<hall> 2 times']],
    );
  });

  it('are refused with bad input, or without the keys of their instance', async () => {
    await assert.rejects(client.rpc(blink('hall', '<times>256</times>')), { tag: 'invalid-value' });
    await assert.rejects(client.rpc(blink('hall').replace('<name>hall</name>', '')), { tag: 'missing-element' });
  });

  it('let notifications through while they run, and are told when the session ends', async () => {
    const other = await connect(ssh.login);
    const events = await other.subscribe({ filter: "/lamp[name='hall']/blinked" });
    const ended = assert.rejects(other.rpc('<wait-for-dawn xmlns="urn:test:lamps"/>'), /killed/);
    await until(() => assert.equal(waiting.length, 1));
    await client.rpc(blink('hall', '<times>3</times>'));
    assert.deepEqual((await events.next()).data, { name: 'hall', blinked: { times: '3' } });
    await client.killSession(other.sessionId);
    assert.ok(waiting[0].aborted);
    await ended;
  });
});
