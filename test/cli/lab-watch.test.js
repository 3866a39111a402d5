import assert from 'node:assert/strict';
import { watchReadiness } from '#dist/cli/lab/watch.js';

/** Each letter is a wait of the lab that runs out: `a` while it advances, `s` while it stands still. Then it is ready. */
async function watch(waits, options) {
  const [progress, reminders] = [{}, []];
  let [at, waited] = [0, 0];
  async function ready(timeout) {
    if (at === waits.length) return;
    progress.isAdvancing = waits[at] === 'a';
    waited += timeout;
    throw new Error(`missing ${++at}`);
  }
  const remind = (reason) => reminders.push(reason);
  const end = await watchReadiness({ ready, stopped: new Promise(() => {}) }, progress, { remind, ...options });
  return { end: end.message ?? end, reminders, waited };
}

describe('the wait for a lab', () => {
  it('gives a detached one up after 45 s of standing still, and names what is missing', async () => {
    assert.deepEqual(await watch('ssss', { isDetached: true }), {
      end: 'missing 3. It has been stopped; --wait SECONDS allows more time',
      reminders: ['missing 1', 'missing 2'],
      waited: 45_000,
    });
  });

  it('goes on while it advances, in the foreground, and within --wait', async () => {
    assert.equal((await watch('ssassaaaa', { isDetached: true })).end, 'ready');
    assert.equal((await watch('sssss', { isDetached: false })).end, 'ready');
    assert.equal((await watch('sssss', { isDetached: true, deadline: performance.now() + 1e6 })).end, 'ready');
  });

  it('ends at --wait, though it advances', async () => {
    assert.match((await watch('aa', { isDetached: true, deadline: 0 })).end, /^missing 1. It has been stopped/);
  });
});
