import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Recorder } from '#dist/audit/history/index.js';
import { atOnce } from '#dist/common/steps.js';
import { check } from '../support/property.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { block, prefixSid, scopeOf } from './views.js';

const RING = 'A-B B-C C-D D-A';
const NO_NEIGHBOR = ['no neighbor'];

/** A is this node. */
const scope = (links, changes = {}, name) => scopeOf(links, { A: { local: true }, ...changes }, name);
const alone = (name = 'level-2') => ({
  name,
  routers: new Map([['A', { ...scope(RING).routers.get('A'), links: [] }]]),
});
const without = (far) => (router) => ({ links: router.links.filter(({ to }) => to !== far) });
const finding = (id, severity = 'error') => ({
  id,
  kind: 'collision',
  severity,
  routers: ['B'],
  message: id,
  remedy: '',
});

/** Routers on a LAN with this id, and in a chain by which all stay in reach. */
function onLan(id, members, metrics = {}) {
  const { routers } = scope('A-B B-C C-D');
  for (const name of members)
    routers.set(name, {
      ...routers.get(name),
      links: [...routers.get(name).links, { to: id, metric: metrics[name] ?? 10 }],
    });
  routers.set(id, { pseudonode: true, links: [...members].map((to) => ({ to, metric: 0 })), prefixes: [], sids: [] });
  return { name: 'level-2', routers };
}

class Watcher {
  clock = new VirtualClock();
  stored = new Map();
  events = [];

  constructor(scopes, more) {
    this.start();
    if (scopes) this.first = [...this.see(scopes, more), ...this.wait(6)];
  }

  start() {
    const { stored } = this;
    const memory = {
      entries: () => Array.from(stored, ([key, text]) => [key, JSON.parse(text)]),
      set: (key, value) => (value === undefined ? stored.delete(key) : stored.set(key, JSON.stringify(value))),
    };
    this.recorder = new Recorder(this.clock, memory, (event) => this.events.push(event));
  }

  see(scopes, { blind = [], findings = [], doubted = [], omitted = [], acknowledgements = [] } = {}) {
    const sources = [{ name: 'core', protocol: 'isis', via: 'igp', scopes: [scopes].flat() }];
    this.view = { sources, blind, unseen: [] };
    this.judged = { view: this.view, coverage: { blind }, findings, doubted, omitted, acknowledgements };
    return this.look();
  }

  look() {
    const from = this.events.length;
    atOnce(this.recorder.look(this.view, this.judged));
    return this.events
      .slice(from)
      .map(({ type, message }) => (/raised|cleared/.test(type) ? `${type} ${message}` : message));
  }

  wait(seconds) {
    return Array.from({ length: seconds }, () => {
      this.clock.advance(1e6);
      return this.recorder.isWaiting ? this.look() : [];
    }).flat();
  }
}

describe('the history of a domain', () => {
  const sid = (index, more) => ({ sids: [prefixSid('192.0.2.2/32', index, { node: true, ...more })] });
  const plus = (more) => (router) => ({ sids: [...router.sids, more] });
  const mapping = prefixSid('10.0.0.1/32', 100, { type: 'binding-tlv', count: 5 });
  const toC = (more) => (router) => ({
    links: router.links.map((link) => (link.to === 'C' ? { ...link, ...more } : link)),
  });
  const locator = { prefix: '2001:db8::/48', algorithm: 0, sids: [{ sid: '2001:db8::1' }] };

  it('tells each happening in one sentence', () => {
    const cases = [
      [scope(RING)],
      [scope(RING, { B: plus(prefixSid('10.0.0.9/32', 9, { readvertised: true })) })],
      [scope(RING, { B: plus({ ...mapping, reach: 'inter-area' }) })],
      [scope('A-B C-D D-A'), 'The link between B and C went down.'],
      [scope(`${RING} B-D`), 'The link between B and D came up.'],
      [scope(`${RING} B-C`), '1 parallel link between B and C came up, which makes 2.'],
      [scope('A-B B-C:7 C-D D-A'), 'The metric of the link between B and C changed from 10 to 7, both ways.'],
      [scope(RING, { D: toC({ metric: 5 }) }), 'The metric of the link from D to C changed from 10 to 5.'],
      [
        scope(RING, { B: toC({ adjacencySids: [{ label: 15000 }] }) }),
        'B advertises a new adjacency SID to C: label 15000.',
      ],
      [scope(`${RING} D-E`), 'Router E appeared, with its link to D, SRGB 16000-23999 and index 5 for 192.0.2.5/32.'],
      [
        scope('A-B B-C'),
        'Router D disappeared, with its links to A and C, SRGB 16000-23999 and index 4 for 192.0.2.4/32.',
      ],
      [scope(`${RING} D-E E-F F-G G-H`), '4 routers (E, F, G and H) appeared, with their links to D.'],
      [scope(RING, { B: sid(9) }), 'B changed its SID for 192.0.2.2/32 from index 2 to index 9.'],
      [
        scope(RING, { B: sid(2, { lastHop: 'no-php' }) }),
        'B changed its SID for 192.0.2.2/32 from index 2 (node) to index 2 (node, no-php).',
      ],
      [scope(RING, { B: { sids: [] } }), 'B withdrew its SID for 192.0.2.2/32, which had index 2.'],
      [scope(RING, { B: plus(mapping) }), 'B advertises a new mapping for 10.0.0.1/32: indexes 100-104.'],
      [
        scope(RING, { B: { attributes: { locators: [locator] } } }),
        'B advertises a new locator 2001:db8::/48: 2001:db8::1.',
      ],
      [scope(RING, { B: { srgb: block(100, 199) } }), 'B changed its SRGB from 16000-23999 to 100-199.'],
      [scope(RING, { B: { srlb: undefined } }), 'B withdrew its SRLB, which had 15000-15999.'],
      [scope(RING, { B: { name: 'P1' } }), 'Router B is now called P1.'],
      [scope(RING, { B: { overload: true } }), 'Router B set its overload bit.'],
    ];
    for (const [after, ...expected] of cases) assert.deepEqual(new Watcher(scope(RING)).see(after), expected);
  });

  it('has one event for a link whose two ends and two levels speak in turn, and sees it come back', () => {
    const levels = (one, two) => [scope(RING, one, 'level-1'), scope(RING, two)];
    const [half, whole] = [{ B: without('C') }, { B: without('C'), C: without('B') }];
    const watcher = new Watcher(levels({}, {}));
    assert.deepEqual(watcher.first, [
      'First sight of level-1 and level-2 of core: the audit covers 4 routers and 4 SIDs.',
    ]);
    const labelled = { B: toC({ adjacencySids: [{ label: 15000 }] }) };
    const steps = [
      [half, {}],
      [whole, half],
      [whole, whole],
      [whole, half],
      [half, {}],
      [{}, {}],
      [labelled, labelled],
    ];
    assert.deepEqual(
      steps.flatMap((step) => watcher.see(levels(...step))),
      [
        'The link between B and C went down (seen in level-1 of core).',
        'The link between B and C came up (seen in level-2 of core).',
      ],
    );
  });

  it('knows a LAN by its routers', () => {
    const watcher = new Watcher(onLan('B.01', 'ABCD'));
    assert.deepEqual(watcher.see(onLan('C.01', 'ABCD')), []);
    assert.deepEqual(watcher.see(onLan('D.01', 'ABD')), ['C left the LAN with A, B and D.']);
    assert.deepEqual(watcher.see(onLan('D.01', 'ABD', { B: 3 })), [
      'The metric from B to the LAN with A and D changed from 10 to 3.',
    ]);
    assert.deepEqual(watcher.see(onLan('D.01', 'AD')), ['B left the LAN with A and D.']);
    assert.deepEqual(watcher.see(onLan('D.01', 'D')), ['The link between A and D went down.']);
  });

  it('names the server of a mapping, and not the border router that leaks it', () => {
    const levels = (server, border) =>
      [scope('A-B', {}, 'level-2'), scope('A-B B-C', { C: server ? plus(mapping) : {} }, 'level-1')].with(
        0,
        scope('A-B', { B: border ? plus(mapping) : {} }),
      );
    const watcher = new Watcher(levels(false, false));
    assert.deepEqual(
      [
        [true, true],
        [false, true],
        [false, false],
      ].flatMap((step) => watcher.see(levels(...step))),
      [
        'C advertises a new mapping for 10.0.0.1/32: indexes 100-104 (seen in level-1 of core).',
        'C withdrew its mapping for 10.0.0.1/32, which had indexes 100-104 (seen in level-1 of core).',
      ],
    );
  });

  it('sums up a domain that fills, and still tells a change meanwhile', () => {
    const watcher = new Watcher();
    const steps = [watcher.see(alone(), { blind: NO_NEIGHBOR }), watcher.see(scope('A-B')), watcher.see(scope(RING))];
    assert.deepEqual(steps.flat(), []);
    assert.deepEqual(watcher.see(scope(RING, { B: sid(9) })).concat(watcher.wait(60)), [
      'First sight of level-2 of core: the audit covers 4 routers and 4 SIDs.',
      'B changed its SID for 192.0.2.2/32 from index 2 to index 9.',
    ]);
  });

  it('reads no router that is the same object', () => {
    const before = scope(RING);
    const watcher = new Watcher(before);
    for (const router of before.routers.values()) Object.defineProperty(router, 'sids', { get: assert.fail });
    const routers = new Map(before.routers).set('B', scope(RING, { B: sid(9) }).routers.get('B'));
    assert.equal(watcher.see({ ...before, routers }).length, 1);
  });

  it('takes nothing that is missing from a partial scope for gone', () => {
    const routers = new Map([...scope(RING).routers].slice(0, 2));
    assert.deepEqual(new Watcher(scope(RING)).see({ name: 'level-2', routers, partial: true }), []);
  });

  it('is blind without a neighbour, clears nothing for that, and then tells what differs', () => {
    const [stays, goes] = [finding('stays'), finding('goes')];
    const watcher = new Watcher(scope(RING), { findings: [stays, goes] });
    assert.deepEqual(watcher.first.slice(1), ['raised stays', 'raised goes']);
    const blind = watcher.see(alone(), { blind: NO_NEIGHBOR, findings: [stays, goes], doubted: [stays, goes] });
    assert.deepEqual(
      [...blind, ...watcher.see(alone(), { blind: NO_NEIGHBOR }), ...watcher.wait(100)],
      ['Blind to level-2 of core (no neighbor).'],
    );
    assert.deepEqual([...watcher.see(scope('A-B')), ...watcher.wait(5)], []);
    assert.deepEqual(
      [...watcher.see(scope(RING, { B: sid(9) }), { doubted: [stays] }), ...watcher.wait(2)],
      [
        'Sees level-2 of core again: the audit covers 4 routers and 4 SIDs.',
        'B changed its SID for 192.0.2.2/32 from index 2 to index 9.',
        'cleared goes',
      ],
    );
    const { age, unseenSince, firstSeen } = watcher.events.at(-1);
    assert.deepEqual([age, unseenSince - firstSeen], [112_000, 6000]);
    assert.deepEqual(watcher.see(scope(RING, { B: sid(9) }), { findings: [stays] }), []);
  });

  it('clears nothing when its instance is switched off, or when routers go after the reason is known', () => {
    const findings = [finding('a')];
    const off = new Watcher(scope(RING), { findings });
    assert.match([...off.see([]), ...off.wait(60)].join(), /^Blind to level-2[^,]*$/);
    assert.match([...off.see(scope(RING), { findings }), ...off.wait(9)].join(), /^Sees level-2[^,]*$/);
    const late = new Watcher(scope(RING), { findings });
    late.see(scope(RING), { findings, blind: NO_NEIGHBOR });
    assert.deepEqual(late.see(alone(), { blind: NO_NEIGHBOR }), ['Blind to level-2 of core (no neighbor).']);
  });

  it('marks the consequence of an acknowledged finding, also when both clear', () => {
    const findings = [finding('a'), { ...finding('b'), causes: [['a']] }, finding('c')];
    const acknowledgements = [{ id: 'a' }];
    const watcher = new Watcher(scope(RING), { findings, acknowledgements });
    watcher.see(scope(RING), { acknowledgements });
    assert.deepEqual(
      watcher.events.slice(1).map(({ acknowledged }) => acknowledged),
      [true, true, false, true, true, false],
    );
  });

  it('tells the first sight after a restart that came before it was told', () => {
    const watcher = new Watcher();
    watcher.see(scope('A-B'));
    watcher.recorder.close();
    watcher.start();
    assert.deepEqual(
      [...watcher.see(scope(RING)), ...watcher.wait(9)],
      ['First sight of level-2 of core: the audit covers 4 routers and 4 SIDs.'],
    );
  });

  it('passes over what is stored and makes no sense, and routers whose scope a kill kept from being stored', () => {
    const watcher = new Watcher(scope(RING), { findings: [finding('a')] });
    const { stored } = watcher;
    stored.set('["watch"]', '{"time":"noon","blindSince":1e99}');
    stored.set('["finding","a"]', stored.get('["finding","a"]').replace('"message":"a"', '"message":{}'));
    stored.delete('["scope","core","level-2"]');
    watcher.start();
    assert.match([...watcher.see(scope('A-B')), ...watcher.wait(9)].join(), /^First sight[^,]*$/);
    watcher.start();
    assert.match([...watcher.look(), ...watcher.wait(9)].join(), /^Sees level-2[^,]*$/);
  });

  it('goes on under a blindness that hides no scope, and says once that it has none to see', () => {
    const blind = ['a TLV is malformed'];
    const watcher = new Watcher(scope(RING), { blind, findings: [finding('a')] });
    assert.deepEqual(watcher.see(scope('A-B C-D D-A'), { blind }), [
      'The link between B and C went down.',
      'cleared a',
    ]);
    const unconnected = new Watcher(alone(), { blind: NO_NEIGHBOR });
    assert.deepEqual([unconnected.first, unconnected.wait(100)], [[], ['Blind (no neighbor).']]);
    unconnected.start();
    assert.deepEqual([...unconnected.look(), ...unconnected.wait(100)], []);
  });

  it('repeats nothing after a restart, and tells what happened meanwhile', () => {
    const [stays, goes] = [finding('stays'), finding('goes')];
    const watcher = new Watcher(scope(RING), { findings: [stays, goes] });
    watcher.recorder.close();
    watcher.clock.advance(3600e6);
    watcher.start();
    assert.deepEqual([...watcher.see(alone(), { blind: NO_NEIGHBOR }), ...watcher.wait(10)], []);
    assert.deepEqual(
      [...watcher.see(scope('A-B C-D D-A'), { findings: [stays, finding('new')] }), ...watcher.wait(9)],
      [
        'raised new',
        'Sees level-2 of core again after a restart: the audit covers 4 routers and 4 SIDs.',
        'The link between B and C went down.',
        'cleared goes',
      ],
    );
    assert.deepEqual(watcher.see(scope('A-B C-D D-A'), { findings: [finding('new', 'note')] }), [
      'cleared stays',
      'raised new',
    ]);
    assert.equal(watcher.events.at(-2).age, 3625_000);
  });

  it('takes the new labels of its own adjacencies for no news after a restart', () => {
    const labelled = (label) => ({
      B: ({ links }) => ({ links: links.map((link) => ({ ...link, adjacencySids: [{ label }] })) }),
    });
    const watcher = new Watcher(scope(RING, labelled(15000)));
    watcher.start();
    assert.deepEqual([...watcher.see(scope(RING, labelled(15001))), ...watcher.wait(9)].slice(1), [
      'B changed its adjacency SID to C from label 15000 to label 15001.',
    ]);
  });

  it('clears no finding of a kind that is not all listed', () => {
    const watcher = new Watcher(scope(RING), { findings: [finding('a')] });
    assert.deepEqual(watcher.see(scope(RING), { findings: [finding('b')], omitted: ['collision'] }), []);
    assert.deepEqual(watcher.see(scope(RING), { findings: [finding('b')] }), ['cleared a', 'raised b']);
  });

  it('bounds a storm, keeps its weightiest events, and counts the rest', () => {
    const sids = Array.from({ length: 2000 }, (_, at) => prefixSid(`10.0.${at >> 8}.${at & 255}/32`, 100 + at));
    const told = new Watcher(scope(RING)).see(scope(RING, { B: { sids }, D: { srgb: block(100, 199) } }), {
      findings: [finding('a')],
    });
    assert.deepEqual(
      [told.length, told[0], ...told.slice(-2)],
      [
        502,
        'D changed its SRGB from 16000-23999 to 100-199.',
        'raised a',
        'Too much happened at once. Left out: 1,502 changes.',
      ],
    );
  });

  it('damps a link that flaps, and ends with its true state', () => {
    const watcher = new Watcher(scope(RING));
    const flaps = Array.from({ length: 51 }, (_, at) => [
      ...watcher.see(scope(at % 2 ? RING : 'A-B C-D D-A')),
      ...watcher.wait(1),
    ]);
    assert.equal(flaps.flat().length, 20);
    assert.equal(watcher.see(scope('A-B C-D D-A', { B: sid(9) })).length, 1);
    assert.deepEqual(
      [watcher.wait(30), watcher.events.at(-1).damped.skipped],
      [['The link between B and C went down.'], 30],
    );
  });

  it('tells just the links that differ between any two networks, also across a restart (fuzz)', () => {
    const pairs = ['B-C', 'B-D', 'C-D', 'B-constructor', 'D-constructor'];
    const network = (some) => scope(['A-B A-C A-D A-constructor', ...some].join(' '), { constructor: {} });
    return check(
      fc.property(fc.subarray(pairs), fc.subarray(pairs), fc.boolean(), (before, after, restarts) => {
        const watcher = new Watcher(network(before));
        if (restarts) watcher.start();
        const told = [...watcher.see(network(after)), ...watcher.wait(9)].slice(Number(restarts));
        const expected = pairs
          .filter((pair) => before.includes(pair) !== after.includes(pair))
          .map(
            (pair) =>
              `The link between ${pair.replace('-', ' and ')} ${after.includes(pair) ? 'came up' : 'went down'}.`,
          );
        assert.deepEqual(told.sort(), expected.sort());
      }),
      50,
    );
  });
});
