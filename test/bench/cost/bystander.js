/** Another session, in a process of its own so that the benchmark's own work does not count as its wait. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '#dist/agent/index.js';
import { PASSWORD } from '../../support/node.js';
import { PATIENCE_MS } from '../serve.js';

const PAUSE_MS = 25;
const FILTER =
  '<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"><interface><name>igp0</name></interface></interfaces>';

const client = await connect({ port: Number(process.argv[2]), password: PASSWORD, timeout: PATIENCE_MS });
let watching;
let isWatching = false;

/** Configuration and state in turn. Gives the longest wait. */
async function watch() {
  let longest = 0;
  for (let turn = 0; isWatching; turn++) {
    const start = performance.now();
    const reply = await (turn % 2 ? client.get(FILTER) : client.getConfig(FILTER));
    longest = Math.max(longest, performance.now() - start);
    assert.equal(reply.text('interfaces/interface/name'), 'igp0');
    await sleep(PAUSE_MS);
  }
  return longest;
}

process.on('message', async (order) => {
  isWatching = order === 'start';
  if (isWatching) watching = watch();
  process.send(isWatching ? 0 : await watching);
});
process.on('disconnect', () => process.exit());
process.send(0);
