/** Edits a store until its disk refuses, and prints what it saw. */
import { item, openShop, priceList } from './support.js';

const engine = priceList();
const store = await openShop({ dataDir: process.argv[2], bindings: [engine] });
let before = 0;
let refusal;
while (!refusal) {
  await store.set(item(before, `<barcode>${before}${'x'.repeat(100_000)}</barcode>`)).then(
    () => before++,
    (error) => (refusal = error),
  );
}
const after = (await store.get()).item.length;
await store.set('<name>still here</name>');
await store.close();
console.log(JSON.stringify({ tag: refusal.details[0].tag, before, after, engine: engine.prices.size }));
