/** The live audit, on whole engines and virtual time. */
import assert from 'node:assert/strict';
import { Signal } from '#dist/common/signal.js';
import { atOnce } from '#dist/common/steps.js';
import { AuditPool } from '#dist/engine/audit/pool.js';
import { prefixSid, scopeOf } from '../audit/views.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { offlineEngine } from './rig.js';
import { SECOND, VirtualNetwork } from './virtual-network.js';

const EXTRA = '198.51.100.1/32';
const MAPPING = { type: 'binding-tlv', policy: 'p' };
const STEPS = 6 * Number(process.env.FUZZ_SCALE ?? 1);
const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);
const extentOf = ({ coverage }) => [coverage.routers, coverage.sids];
const present = async ({ audit }) => {
  const { report, ...rest } = await audit.verdict();
  return { ...report, ...rest };
};

/** A small generator of numbers below a bound, so that a seed gives one story. */
const seeded = (seed) => (bound) => Math.floor(((seed = (seed * 48271) % 2147483647) / 2147483647) * bound);

for (const protocol of ['isis', 'ospf']) {
  describe(`the live audit of ${protocol}`, () => {
    it('counts each router and SID once, has this node as others see it, and names what lies behind a border', async () => {
      const { A, B, C, D } = new VirtualNetwork(protocol, 'A-B B-C C~D', { A: { isListener: true } }).run(12);
      const [outside, border] = [await A.verdict(), await C.verdict()];
      assert.deepEqual([outside.ok, outside.findings, extentOf(outside)], [true, [], [3, 4]]);
      assert.match(outside.coverage.unseen.join('\n'), /behind C in \w+:core.*\n.*SRGB of A: a listener/);
      assert.deepEqual([border.ok, extentOf(border)], [true, [4, 4]]);
      assert.deepEqual(border.coverage.scopes.map(({ routers }) => routers).sort(), [2, 3]);
      assert.doesNotMatch(border.coverage.unseen.join(), /behind/);

      const routersAt = (node) =>
        atOnce(node.audit.view()).sources[0].scopes.flatMap(({ routers }) => [...routers.values()]);
      const plain = (router) => ({ ...router, local: undefined, inStubArea: undefined });
      const selves = routersAt(C).filter(({ local }) => local);
      const seen = [B, D].map((node) => routersAt(node).find(({ name }) => name === 'C'));
      assert.deepEqual(new Set(selves.map(plain)), new Set(seen.map(plain)));
    });

    it('is blind without an adjacency, and not once it has one', async () => {
      const network = new VirtualNetwork(protocol, 'A-B');
      network.cut('A', 'B');
      const blind = await network.nodes.A.verdict();
      assert.deepEqual([blind.ok, blind.isReached, blind.findings], [false, true, []]);
      assert.match(blind.coverage.blind.join(), new RegExp(`^${protocol} instance core: on B, `));
      network.cut('A', 'B', false);
      assert.equal((await present(network.run(15).A)).ok, true);
    });

    it('gives the right verdict when asked right after an edit elsewhere', async () => {
      for (const isLab of [false, true]) {
        const { A, C } = new VirtualNetwork(protocol, 'A-B B-C', { isLab }).run(12);
        C.bind([EXTRA, 2]);
        const found = await A.verdict();
        assert.deepEqual([found.ok, found.pending, kindsOf(found)[0]], [false, 0, 'collision']);
        assert.ok(found.took >= 3 && found.took < 5, `it took ${found.took} s`);
        C.bind([EXTRA]);
        const mended = await A.verdict();
        assert.deepEqual([mended.ok, mended.findings], [true, []]);
      }
    });

    it('judges the mappings that this node does not receive, and those that it does not advertise', async () => {
      const network = new VirtualNetwork(protocol, 'A-B');
      const { A, B } = network.nodes;
      A.runIgp({ receiveBindings: false, policies: false });
      A.bind(['203.0.113.0/32', 100, { ...MAPPING, count: 10 }]);
      network.run(12);
      assert.deepEqual(extentOf(await A.verdict()), [2, 12]);
      B.bind([EXTRA, 105, MAPPING]);
      const found = await A.verdict();
      assert.deepEqual([extentOf(found), kindsOf(found)], [[2, 13], ['collision']]);
    });

    it('confirms nothing while links, SIDs and routers come and go, with leaking and anycast (fuzz)', async () => {
      const links = 'A-B B-C C-A B~D C~E D~E';
      const network = new VirtualNetwork(protocol, links);
      const [nodes, below] = [Object.values(network.nodes), seeded(Number(process.env.FUZZ_SEED ?? 9020))];
      for (const node of nodes.slice(1, 3)) node.bind(['203.0.113.9/32', 90, { node: false }]);
      let [holder, prefix, moves] = [nodes[0], EXTRA, 1];
      const changes = [
        function flap() {
          const ends = links.split(' ')[below(6)].split(/[-~]/);
          network.cut(...ends);
          network.run(below(8));
          network.cut(...ends, false);
        },
        function move() {
          const [former, old] = [holder, prefix];
          [holder, prefix] = [nodes[below(5)], `198.51.100.${++moves}/32`];
          holder.bind([prefix, 50]);
          network.run(below(10) / 10);
          former.bind([old]);
        },
        function restart() {
          const node = nodes[below(5)];
          node.runIgp({ enabled: false });
          network.run(below(5));
          node.runIgp();
        },
      ];
      for (let step = 0; step < STEPS; step++) {
        network.run(below(60) / 10);
        changes[below(3)]();
      }
      network.run(15);
      assert.deepEqual(
        nodes.flatMap(({ raised }) => raised),
        [],
      );
      assert.ok(
        nodes.some(({ told }) => told.some(({ pending }) => pending.length > 0)),
        'nothing was ever in doubt',
      );
      for (const node of nodes) assert.equal((await present(node)).ok, true);
    });
  });
}

describe('the live audit', () => {
  it('gives no all-clear while a change is not judged or a finding is pending', async () => {
    const network = new VirtualNetwork('isis', 'A-B');
    const { A, B } = network.run(12);
    const standing = async () => {
      const { status, pending, findings } = await present(A);
      return [status, pending > 0, findings.length > 0];
    };
    B.bind([EXTRA, 1]);
    network.run(0.1);
    assert.deepEqual(await standing(), ['judging', false, false]);
    network.run(2);
    assert.deepEqual([await standing(), (await present(A)).ok], [['converging', true, false], false]);
    network.run(2);
    assert.deepEqual(await standing(), ['settled', false, true]);
  });

  it('follows the hold time, and waits longer for what only a border router tells', async () => {
    const { A, B, C } = new VirtualNetwork('isis', 'A-B B~C').run(12);
    A.setAudit({ holdTime: SECOND / 2 });
    B.bind([EXTRA, 1]);
    assert.ok((await A.verdict()).took < 2);
    C.bind(['198.51.100.2/32', 2]);
    const { took, findings } = await A.verdict();
    assert.ok(took > 10 && took < 12, `it took ${took} s`);
    assert.equal(findings.filter(({ kind }) => kind === 'collision').length, 2);
  });

  it('confirms a lasting finding in a network that never rests, and clears it', async () => {
    const network = new VirtualNetwork('isis', 'A-B');
    const { A, B } = network.run(12);
    A.setAudit({ holdTime: SECOND });
    let count = 0;
    const churn = () => {
      A.bind(['203.0.113.1/32', 100 + (++count % 50)]);
      network.clock.after(SECOND / 6, churn);
    };
    churn();
    assert.equal((await A.verdict()).isReached, true);
    const rounds = A.told.length;
    B.bind([EXTRA, B.number]);
    network.run(15);
    assert.equal(kindsOf(await present(A))[0], 'collision');
    assert.ok(A.told.length - rounds <= 10, `${A.told.length - rounds} rounds`);
    B.bind([EXTRA]);
    const mended = await A.verdict();
    assert.deepEqual([mended.isReached, mended.findings], [true, []]);
  });

  it('tells of a finding that flaps a few times, and then as one that stays', async () => {
    const network = new VirtualNetwork('isis', 'A-B');
    const { A, B } = network.run(12);
    for (let flap = 0; flap < 6; flap++) {
      B.bind([EXTRA, 1]);
      network.run(5);
      B.bind([EXTRA]);
      network.run(5);
    }
    const turns = () =>
      A.told.map(({ findings }) => findings.length > 0).filter((is, at, all) => is !== (all[at - 1] ?? false));
    assert.deepEqual([turns().length, (await present(A)).ok], [7, true]);
    network.run(125);
    assert.equal(turns().length, 8);
  });

  it('is blind with nothing to judge, and says so when it has only its own configuration', async () => {
    const { A } = new VirtualNetwork('isis', 'A').nodes;
    const alone = await A.verdict();
    assert.deepEqual([alone.ok, extentOf(alone), alone.coverage.scopes[0].via], [true, [1, 1], 'configuration']);
    assert.match(alone.coverage.unseen.join(), /^all other routers/);
    A.bind([EXTRA, 1, MAPPING]);
    const found = await A.verdict();
    assert.deepEqual([found.ok, kindsOf(found), found.took < 0.5], [false, ['collision'], true]);
    A.bind([EXTRA], ['192.0.2.1/32']);
    const empty = await A.verdict();
    assert.deepEqual([empty.ok, extentOf(empty), empty.findings], [false, [0, 0], []]);
    assert.match(empty.coverage.blind.join(), /has no SIDs/);
  });

  it('marks what is acknowledged, counts what each acknowledgement matches, and counts what it omits', async () => {
    const { A } = new VirtualNetwork('isis', 'A', { A: { limits: { 'listed-findings': 2 } } }).nodes;
    A.bind(['203.0.113.1/32', 1], ['203.0.113.2/32', 1]);
    const [first, second] = (await A.verdict()).findings;
    const marks = async (acknowledgements) => {
      A.setAudit(acknowledgements);
      const { ok, findings, matches } = await A.verdict();
      return [ok, findings.map(({ reason }) => reason), Object.fromEntries(matches)];
    };
    const kind = 'collision';
    assert.deepEqual(await marks({ a: { id: first.id }, b: { kind, router: 'Z' } }), [
      false,
      ['a', undefined],
      { a: 1, b: 0 },
    ]);
    const narrow = { kind, router: second.routers[0], prefix: second.prefix };
    assert.deepEqual(await marks({ b: narrow }), [true, ['a', 'b'], { a: 1, b: 1 }]);

    A.bind(['203.0.113.3/32', 1], ['203.0.113.4/32', 1]);
    const many = await A.verdict();
    assert.deepEqual([many.ok, many.omitted], [false, [{ kind, count: 2, acknowledged: false }]]);
    const [ok, , matches] = await marks({ a: undefined, b: { kind } });
    assert.deepEqual([ok, matches], [true, { b: 4 }]);
    const total = async (name) =>
      [...(await A.audit.metrics())].reduce((sum, each) => sum + (each.name === name) * each.value, 0);
    assert.deepEqual([await total('audit_findings'), await total('audit_acknowledged_findings')], [0, 4]);
  });

  it('does not go through many mappings for a small edit, and still finds a collision with one', async () => {
    const { A } = new VirtualNetwork('isis', 'A').nodes;
    A.bind(...Array.from({ length: 1200 }, (_, at) => [`10.1.${at >> 8}.${at & 255}/32`, 100 + at, MAPPING]));
    const { database } = A.engine.sids;
    database.bindings = () => assert.fail('it went through all bindings');
    A.bind([EXTRA, 2]);
    const sound = await A.verdict();
    assert.deepEqual([sound.coverage.blind, sound.ok, extentOf(sound)], [[], true, [1, 1202]]);
    delete database.bindings;
    A.bind([EXTRA, 700]);
    assert.deepEqual(kindsOf(await A.verdict()), ['collision']);
  });

  it("judges a provider's routers, and is blind when the provider is, or fails", async () => {
    const { A } = new VirtualNetwork('isis', 'A').nodes;
    const scope = scopeOf('P-Q', { P: { sids: [prefixSid('192.0.2.1/32', 2)] } });
    const sources = [{ name: 'bgp-ls', protocol: 'isis', via: 'bgp-ls', scopes: [scope] }];
    const provider = { viewChanged: new Signal(), contribute: () => ({ sources, blind: ['a session is down'] }) };
    A.audit.register(provider);
    const found = await A.verdict();
    assert.deepEqual([extentOf(found), found.coverage.blind], [[2, 2], ['a session is down']]);
    assert.equal(kindsOf(found)[0], 'collision');
    provider.contribute = () => assert.fail('a fault');
    provider.viewChanged.emit();
    const failed = await A.verdict();
    assert.deepEqual([failed.coverage.blind, failed.findings], [['the audit failed: a fault'], found.findings]);
  });

  it('has no timer at rest, and after its close neither a timer nor a waiter', async () => {
    const [engine, { clock }] = await offlineEngine();
    const timers = new Set();
    const after = clock.after.bind(clock);
    clock.after = (delay, action) => {
      const timer = after(delay, () => (timers.delete(timer), action()));
      timers.add(timer);
      return { cancel: () => (timers.delete(timer), timer.cancel()) };
    };
    const touch = engine.audit.judge(undefined, { view: true });
    touch();
    clock.advance(SECOND);
    assert.equal(timers.size, 0);
    touch();
    const waiting = engine.audit.awaitVerdict(SECOND);
    engine.close();
    assert.deepEqual([(await waiting)[0], timers.size], [false, 0]);
  });
});

describe('a pool of audits', () => {
  it('takes a tenth of the thread in slices, starves no member, and lets an urgent one go first', () => {
    const timers = new VirtualClock();
    let worked = 0;
    // Work takes time, in which no timer runs.
    const pool = new AuditPool({ now: () => timers.now() + worked, after: (...call) => timers.after(...call) });
    const order = [];
    const members = Array.from({ length: 20 }, (_, at) => ({
      due: 0,
      *round() {
        order.push(at);
        pool.request(this);
        for (let step = 0; step < 10; step++) yield void (worked += 5000);
      },
    }));
    for (const member of members) pool.add(member);
    for (const member of members) pool.request(member);
    timers.advance(20 * SECOND);
    assert.ok(Math.abs(worked / (worked + timers.now()) - 0.1) < 0.01, `it worked for ${worked} µs`);
    assert.deepEqual(order.slice(0, 40), [...members.keys(), ...members.keys()]);
    members[0].isUrgent = true;
    pool.request(members[0]);
    timers.advance(SECOND / 10);
    assert.equal(order.at(-1), 0);
  });
});
