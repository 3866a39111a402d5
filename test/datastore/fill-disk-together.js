/** Edits a store from several sessions at once until its disk refuses, and prints what each side then holds. */
import { item, openShop, priceList, session } from './support.js';

const engine = priceList();
const store = await openShop({ dataDir: process.argv[2], bindings: [engine] });
const [acknowledged, announced, refusals] = [[], [], []];
store.committed.on(({ by }) => announced.push(by.sessionId));
for (let first = 1; refusals.length === 0; first += 8) {
  const set = (id) =>
    store.set(item(id, `<barcode>${id}${'x'.repeat(10_000)}</barcode>`), { by: session(id) }).then(
      () => acknowledged.push(id),
      (error) => refusals.push(error.details[0].tag),
    );
  await Promise.all(Array.from({ length: 8 }, (_, at) => set(first + at)));
}
const tree = (await store.get()).item.map(({ id }) => id);
await store.close();
console.log(JSON.stringify({ refusals, acknowledged, announced, tree, engine: [...engine.prices.keys()] }));
