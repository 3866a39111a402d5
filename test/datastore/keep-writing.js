/** Prints what a store holds, then edits it from several writers until it is killed, and prints each acknowledgement. */
import fs from 'node:fs';
import { item, openShop } from './support.js';

const store = await openShop({ dataDir: process.argv[2] });
const print = (value) => fs.writeSync(1, `${JSON.stringify(value)}\n`);
const { item: items = [] } = await store.get();
print(items);

/** Edit `n` of a writer sets the price of two items far apart to `n`, and replaces their one part by another. */
async function write(id) {
  for (let n = (items.find((each) => each.id === id)?.price ?? 0) + 1; ; n++) {
    const inside = `<price>${n}</price><part><name>${String(n).repeat(1 + (n % 7) * 200)}</name></part>`;
    await store.set([id, id + 100].map((each) => item(each, inside, 'nc:operation="replace"')).join(''));
    print([id, n]);
  }
}
await Promise.all([0, 1, 2, 3].map(write));
