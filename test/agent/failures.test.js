/** A bug that leaves the engine unlike the configuration stops the agent. The bugs are put in from outside. */
import assert from 'node:assert/strict';
import { startNode, startThreads } from '#dist/agent/node.js';
import { Resources } from '#dist/agent/resources.js';
import { iface, interfaces, udp } from '../dataplane/netconf.js';
import { PASSWORD, starter } from '../support/node.js';
import { rfc } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';

describe('an agent whose engine fails to apply a change', () => {
  const start = starter();
  let resources, threads, dataDir, agent, engine, client;
  beforeEach(async () => {
    [resources, dataDir] = [new Resources(), tempDir()];
    threads = startThreads(resources);
    ({ agent, engine } = await startNode(resources, threads, { dataDir, adminPassword: PASSWORD }));
    client = await agent.connect();
  });
  afterEach(() => resources.release());

  it('tells the client, stops, and starts again without that change', async () => {
    engine.sids.judge = function* () {
      yield;
      return () => assert.fail('a bug');
    };
    await assert.rejects(client.editConfig(rfc.wrap(rfc.srgb([16000, 16999]))), /the agent stops.*a bug/);
    assert.match((await agent.stopped).message, /a bug/);
    const next = await start.node({ dataDir });
    assert.deepEqual((await next.client.getConfig()).all('routing'), []);
  });

  it('stops if that happens on the packet thread', async () => {
    const send = threads.packet.send.bind(threads.packet);
    threads.packet.send = (node, service, command) =>
      send(node, service, command.kind === 'interface' ? null : command);
    void client.editConfig(interfaces(iface('east', udp('127.5.9.1', '127.5.9.2')))).catch(() => undefined);
    assert.match((await agent.stopped).message, /^the packet thread failed to apply a change: /);
  });
});
