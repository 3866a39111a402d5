/** What a release has stored beside the configuration opens in every later one. Add to these; never change them. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { connect } from '#dist/netconf/client/index.js';
import { fixture, starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

describe('files of format 1', () => {
  const start = starter();

  it('give an account its password, and a subscriber the events of the replay log', async () => {
    const dataDir = tempDir();
    for (const name of ['accounts', 'replay.jsonl']) {
      fs.cpSync(fixture(`data-dir/${name}`), path.join(dataDir, name), { recursive: true });
    }
    const { address } = await start.node({ dataDir, adminPassword: undefined });
    const client = await connect({ ...address, password: 'fixture' });
    const events = await client.subscribe({ startTime: new Date(0) });
    assert.match((await events.next('netconf-config-change')).xml, /global-block/);
  });

  it("give a lab its addresses again, and know the lab's file", async () => {
    const dataDir = tempDir();
    const source = 'eb71c941cd46623de7a9e36926cc69171a78b1a19cbaba7986ba8f9c6a13bb17';
    fs.writeFileSync(path.join(dataDir, 'lab.json'), JSON.stringify({ format: 1, block: 222, source }));
    const lab = await start.lab('{ nodes: [A, B], links: [[A, B]] }', { dataDir });
    assert.equal(lab.node('B').routerId, '127.222.0.2');
  });
});
