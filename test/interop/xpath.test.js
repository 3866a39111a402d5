import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseXml } from '#dist/netconf/client/index.js';
import { expressions } from '../read/expressions.js';
import { CONFIG, shops } from '../read/shop.js';
import { run } from '../support/child.js';

const KEYS = { user: ['name'], route: ['from', 'to'], step: ['name'], item: ['shelf', 'code'] };
const { FUZZ_SEED = 9020, FUZZ_SCALE = 1 } = process.env;

/** Every leaf in document order, with the keys that lead to it. */
function leavesOf({ name, text, children }, above = '', keysAbove = []) {
  const own = children.filter((child) => KEYS[name]?.includes(child.name));
  const path = `${above}/${name}${own.map((key) => `[${key.text}]`).join('')}`;
  const keys = [...keysAbove, ...own.map((key) => `${path}/${key.name}=${key.text}`)];
  return children.length === 0
    ? [{ id: `${path}=${text}`, keys }]
    : children.flatMap((child) => leavesOf(child, path, keys));
}

describe('XPath filters beside libxml2', () => {
  const open = shops();

  it('fuzz: select the same nodes', async () => {
    // A document has one top element, so the user sees only that.
    const rule = [{ name: 'top', path: '/example-shop:top', action: 'permit' }];
    const groups = { group: [{ name: 'g', 'user-name': ['u'] }] };
    const nacm = { 'read-default': 'deny', groups, 'rule-list': [{ name: 'g', group: ['g'], rule }] };
    const shop = await open({ config: { ...CONFIG, 'ietf-netconf-acm:nacm': nacm } });
    const document = (await shop.read(undefined, { user: 'u' })).replace(/ xmlns(:\w+)?="[^"]*"/g, '');
    const all = leavesOf(parseXml(document));
    const texts = fc.sample(expressions, { seed: Number(FUZZ_SEED), numRuns: 3000 * Number(FUZZ_SCALE) });
    const script = new URL('xpath.py', import.meta.url).pathname;
    const { status, stdout, stderr } = await run(['/usr/bin/python3', script], {
      input: JSON.stringify([document, texts]),
    });
    assert.equal(status, 0, stderr);
    const answers = JSON.parse(stdout);
    assert.ok(answers.filter((places) => places.length > 0).length > texts.length / 8);
    for (const [at, text] of texts.entries()) {
      const keys = new Set(answers[at].flatMap((place) => all[place].keys));
      const expected = all.filter(({ id }, place) => answers[at].includes(place) || keys.has(id));
      const reply = await shop.read(text, { user: 'u' });
      assert.deepEqual(
        (reply ? leavesOf(parseXml(reply)) : []).map(({ id }) => id),
        expected.map(({ id }) => id),
        text,
      );
    }
  });
});
