import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { Child } from '../support/child.js';
import { starter } from '../support/node.js';
import { rfc } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { randomFrom } from './random-edits.js';
import { inProject } from './support.js';

/** KILLS=1000 makes this the long run. */
const KILLS = Number(process.env.KILLS ?? 3);
const WRITERS = 4;
const { entry, mappings, srgb, wrap } = rfc;

/** Edit `n` of a writer adds two entries far apart, and removes the two of its edit `n - 20`. */
const prefixesOf = (writer, n) => [10, 100].map((net) => `${net + writer}.${n >> 16}.${(n >> 8) & 255}.${n & 255}/32`);
const editOf = (writer, n) =>
  wrap(
    mappings(
      ...prefixesOf(writer, n).map((prefix, half) => entry(prefix, writer * 100 + (n % 40) * 2 + half)),
      ...(n < 20 ? [] : prefixesOf(writer, n - 20).map((prefix) => entry(prefix, undefined, undefined, 'delete'))),
    ),
  );
const afterEdits = (writer, count) =>
  Array.from({ length: Math.min(count, 20) }, (_, back) => prefixesOf(writer, count - 1 - back))
    .flat()
    .sort();

describe('kill -9 under concurrent edits', function () {
  this.timeout(60_000 + KILLS * 20_000);
  const start = starter();

  it(`of an agent loses no acknowledged edit and leaves no half of another, ${KILLS} times`, async () => {
    const [dataDir, random] = [tempDir(), randomFrom(9)];
    const done = Array(WRITERS).fill(0);
    for (let kills = 0; ; kills++) {
      const node = await start.process({ dataDir });
      const stored = (await node.client.getConfig()).all(
        'routing/segment-routing/sr-mpls/bindings/mapping-server/policy/entries/mapping-entry',
      );
      for (const writer of done.keys()) {
        const own = stored
          .map(({ prefix }) => prefix)
          .filter((prefix) => parseInt(prefix) % 10 === writer)
          .sort();
        // The edit that was under way may have been stored too.
        if (own.includes(prefixesOf(writer, done[writer])[0])) done[writer]++;
        assert.deepEqual(own, afterEdits(writer, done[writer]), `after ${kills} kills`);
      }
      if (kills === KILLS) break;

      await node.client.editConfig(wrap(srgb([16000, 16999])));
      const clients = await Promise.all(done.map(() => node.connect()));
      const writing = clients.map(async (client, writer) => {
        for (;;) await client.editConfig(editOf(writer, done[writer])).then(() => done[writer]++);
      });
      const ended = Promise.allSettled(writing);
      const earlier = done.at(-1);
      await until(() => assert.ok(done.at(-1) > earlier), { interval: 1 });
      await sleep(random.pick([...Array(60).keys()]));
      await node.child.stop('SIGKILL');
      for (const { reason } of await ended) assert.doesNotMatch(reason.message, /mapping-entry/);
    }
  });

  it(`of the datastore alone, which starts faster, does the same ${KILLS} times`, async () => {
    const [dataDir, random] = [tempDir(), randomFrom(9)];
    const acknowledged = new Map();
    for (let kills = 0; kills <= KILLS; kills++) {
      const child = new Child([
        process.execPath,
        '--liftoff-only',
        inProject('test/datastore/keep-writing.js'),
        dataDir,
      ]);
      await child.printed(/\n.*\n/);
      await sleep(random.pick([...Array(40).keys()]));
      assert.equal(await child.stop('SIGKILL'), 'SIGKILL', child.stderr);
      const [items, ...acknowledgements] = child.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
      for (let id = 0; id < WRITERS; id++) {
        const [one, other] = [id, id + 100].map((wanted) => items.find((each) => each.id === wanted));
        const { price = 0, part = [] } = one ?? {};
        assert.ok([0, 1].includes(price - (acknowledged.get(id) ?? 0)), `after ${kills} kills`);
        assert.deepEqual(other, one && { ...one, id: id + 100 });
        assert.deepEqual(part, one ? [{ name: String(price).repeat(1 + (price % 7) * 200) }] : []);
        acknowledged.set(id, price);
      }
      for (const [id, n] of acknowledgements) acknowledged.set(id, n);
    }
  });
});
