import assert from 'node:assert/strict';
import fc from 'fast-check';
import { jsonArray } from '#dist/cli/show/output.js';
import { Rows } from '#dist/cli/show/rows.js';
import { starter } from '../support/node.js';
import { check } from '../support/property.js';
import { rfc } from '../support/sr-xml.js';
import { commandLine } from './support.js';

describe('a large table', () => {
  const start = starter(after);
  const { json } = commandLine();
  const SIZE = 1234;
  let node;
  before(async () => {
    node = await start.node({
      config: rfc.wrap(rfc.srgb([16000, 23999]), rfc.mappings(rfc.entry('10.0.0.0/32', 0, SIZE))),
    });
  });

  it('has its rows in a stable order, however many of them wait on disk', () => {
    const order = (a, b) => a.key - b.key;
    check(
      fc.property(
        fc.array(fc.tuple(fc.nat(5), fc.string({ unit: 'grapheme' })), { size: 'medium' }),
        fc.integer({ min: 1, max: 9 }),
        (pairs, most) => {
          const given = pairs.map(([key, text]) => ({ key, text }));
          const rows = new Rows(order, most);
          rows.add(given);
          const sorted = given.toSorted(order);
          assert.deepEqual([[...rows], [...rows], rows.size], [sorted, sorted, given.length]);
          rows.close();
        },
      ),
      50,
    );
  });

  it('is printed as the JSON of the whole array', () => {
    for (const items of [[], [{ a: [1] }], [{ a: 1 }, { b: {} }, 3]]) {
      for (const indent of [undefined, 2])
        assert.equal([...jsonArray(items, indent)].join(''), JSON.stringify(items, undefined, indent));
    }
  });

  it('is shown whole, in the order of the indexes', async () => {
    const rows = await json(['show', 'sids', '--data-dir', node.dataDir]);
    assert.deepEqual(
      rows.map(({ index }) => index),
      [...Array(SIZE).keys()],
    );
  });

  describe('read in batches', () => {
    const filter = '/routing/segment-routing/sr-mpls';

    it('gives what one reply gives, with notifications in between', async () => {
      const whole = await node.client.get(filter);
      const [client, batches] = [await node.connect(), []];
      const events = await client.subscribe();
      const reading = client.getInBatches(filter, [rfc.sids], (batch) => batches.push(batch.all(rfc.sids)));
      await (await node.connect()).close();
      const rest = await reading;
      assert.deepEqual(batches.flat(), whole.all(rfc.sids));
      assert.ok(batches.length > 1);
      assert.deepEqual([rest.all(rfc.sids), rest.all(rfc.blocks)], [[], whole.all(rfc.blocks)]);
      await events.next('netconf-session-end');
      await client.close();
    });

    it("rejects with the server's error or the caller's, and the session goes on", async () => {
      const { client } = node;
      await assert.rejects(client.getInBatches('/routing[', [rfc.sids], assert.fail), { name: 'NetconfError' });
      let calls = 0;
      await assert.rejects(
        client.getInBatches(filter, [rfc.sids], () => assert.fail(`call ${++calls}`)),
        /call 1/,
      );
      assert.equal((await client.get(filter)).all(rfc.sids).length, SIZE);
      assert.equal(calls, 1);
    });
  });
});
