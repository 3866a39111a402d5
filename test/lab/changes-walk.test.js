import assert from 'node:assert/strict';
import fc from 'fast-check';
import { starter } from '../support/node.js';
import { check } from '../support/property.js';
import { rows } from '../support/sr-xml.js';

const NAMES = ['A', 'B', 'C', 'D'];
const settingsOf = (name) => ({ index: 10 + NAMES.indexOf(name), srgb: `${20000 + 100 * NAMES.indexOf(name)}-29999` });

/** The lab as a file would have it. It shares no code with the lab's own ledger. */
class Network {
  nodes = ['A', 'B', 'C'];
  links = [
    { between: ['A', 'B'], name: 'ab' },
    { between: ['B', 'C'], name: 'bc' },
  ];
  lan = [];
  count = 0;

  constructor(head, hasLans) {
    Object.assign(this, { head, hasLans });
  }

  get yaml() {
    const nodes = Object.fromEntries(this.nodes.map((name) => [name, settingsOf(name)]));
    const lans = this.lan.length > 0 ? [{ between: this.lan, name: 'office' }] : [];
    return JSON.stringify({ ...this.head, nodes, links: this.links, lans });
  }

  /** Changes itself, and returns the call that makes the same change in a lab. */
  step({ kind, first, second }) {
    const pick = (items, at) => items[at % items.length];
    const a = pick(this.nodes, first);
    const b = pick(
      this.nodes.filter((name) => name !== a),
      second,
    );
    const absent = NAMES.filter((name) => !this.nodes.includes(name));
    if (kind === 'node' && absent.length > 0) {
      const name = pick(absent, first);
      this.nodes.push(name);
      return ['addNode', name, settingsOf(name)];
    }
    if (kind === 'node') {
      this.nodes = this.nodes.filter((name) => name !== a);
      this.links = this.links.filter(({ between }) => !between.includes(a));
      this.leave(a);
      return ['removeNode', a];
    }
    if (kind === 'unlink' && this.links.length > 0) {
      const [{ between, name }] = this.links.splice(first % this.links.length, 1);
      return ['removeLink', ...between, name];
    }
    if (kind === 'lan' && this.hasLans) {
      if (this.lan.length === 0) return ['addLan', (this.lan = [a, b]), { name: 'office' }];
      const isOn = this.lan.includes(a);
      if (isOn) this.leave(a);
      else this.lan = [...this.lan, a];
      return [isOn ? 'removeLink' : 'addLink', a, 'office'];
    }
    const settings = { name: `link${this.count++}`, metric: 5 + second };
    this.links.push({ between: [a, b], ...settings });
    return ['addLink', a, b, settings];
  }

  leave(node) {
    this.lan = this.lan.filter((name) => name !== node);
    if (this.lan.length < 2) this.lan = [];
  }
}

/** By node and prefix SID: the interfaces and labels that it is sent on with. */
async function forwarding(lab, names) {
  const tables = names.toSorted().map(async (name) => {
    const client = await lab.node(name).connect();
    const entries = await rows(client, 'label-table/entry').finally(() => client.close());
    const hopsOf = (entry) => [entry['next-hop'] ?? []].flat().map((hop) => `${hop.interface} ${hop.labels}`);
    return [name, entries.filter(({ label }) => label >= 20000).map((entry) => [entry.label, hopsOf(entry).sort()])];
  });
  return Promise.all(tables);
}

const stepOf = fc.record({
  kind: fc.constantFrom('node', 'node', 'link', 'link', 'unlink', 'lan', 'lan'),
  first: fc.noBias(fc.nat(11)),
  second: fc.noBias(fc.nat(11)),
  byFile: fc.constantFrom(false, false, true),
});

describe('fuzz: a lab after a random walk of changes', () => {
  const start = starter();

  // An election takes seconds, so only one IGP has LANs here.
  for (const [head, hasLans, length] of [
    [{ igp: 'static', 'link-defaults': { bfd: true } }, true, 12],
    [{ igp: 'isis', models: 'draft' }, true, 8],
    [{ igp: 'ospf' }, false, 8],
  ]) {
    it(`forwards as one that starts from the same file, with igp: ${head.igp}`, async function () {
      this.timeout(60_000 * (process.env.FUZZ_SCALE ?? 1));
      const walks = fc.noShrink(fc.array(stepOf, { minLength: length, maxLength: length }));
      const property = fc.asyncProperty(walks, async (steps) => {
        const network = new Network(head, hasLans);
        const lab = await start.lab(network.yaml);
        for (const step of steps) {
          const [method, ...args] = network.step(step);
          const { warnings } = await (step.byFile
            ? lab.reload({ yaml: network.yaml, reset: true })
            : lab[method](...args));
          assert.deepEqual(warnings, []);
        }
        const [fresh] = await Promise.all([start.lab(network.yaml), lab.ready()]);
        assert.deepEqual(await forwarding(lab, network.nodes), await forwarding(fresh, network.nodes));
        await Promise.all([lab.close(), fresh.close()]);
      });
      await check(property, 1);
    });
  }
});
