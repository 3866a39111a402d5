import assert from 'node:assert/strict';
import { Domain, hops, link, loopback, node } from './domain.js';

const SECOND = 1_000_000;
/** Three ways from 1 to 5. */
const FAN = [2, 3, 4].flatMap((middle) => [
  [1, middle, 1],
  [middle, 5, 1],
]);

describe('tunnels', () => {
  let domain, router;
  const set = (name, via, more) => {
    const config = { segments: [link(via), node(5)], ingress: 1, egress: 5, role: 'slave', holdTime: 5 * SECOND };
    router.plane.tunnels.set(name, { ...config, ...more });
    router.settle();
  };
  const monitor = (name, health) => (router.paths.setHealth(`tunnel:${name}`, health), router.settle());
  const events = () => router.takeEvents().map(({ name, kind, to }) => `${name} ${to ?? kind}`);
  const order = (name) =>
    router
      .entry('steering', `tunnel:${name}`)
      .candidates.map((each) => each.name)
      .join(' ');

  beforeEach(() => {
    domain = new Domain(FAN);
    router = domain.at(1);
    set('m', 0, { role: 'master', bindingSid: 15900 });
    set('b', 1, { priority: 20 });
    set('a', 2, { priority: 10 });
  });

  it('report their creation, their state and their deletion', () => {
    assert.deepEqual(events(), ['m creation', 'm up', 'b creation', 'b up', 'a creation', 'a up']);
    router.plane.tunnels.set('b', undefined);
    router.settle();
    assert.deepEqual(events(), ['b deletion']);
    assert.equal(router.entry('path', 'tunnel:b'), undefined);
    assert.equal(router.entry('steering', 'tunnel:b'), undefined);
    assert.equal(order('m'), 'm a');
  });

  it('put the master first, and then the slaves by priority', () => {
    assert.deepEqual(['m', 'a', 'b'].map(order), ['m a b', 'm a b', 'm a b']);
    set('b', 1, { priority: 5 });
    assert.equal(order('m'), 'm b a');
  });

  it('switch at once, and revert after the hold time', () => {
    events();
    router.setLink(0, false);
    assert.deepEqual(events(), ['m down', 'm slave', 'a master']);
    assert.deepEqual(hops(router.paths.labelBinding(15900).nextHops), ['2:16005']);
    router.setLink(0, true);
    domain.clock.advance(5 * SECOND - 1);
    assert.deepEqual([events(), order('m')], [['m up'], 'a b m']);
    domain.clock.advance(1);
    assert.deepEqual([events(), order('m')], [['m master', 'a slave'], 'm a b']);
  });

  it('start the hold time again at each failure', () => {
    for (const health of ['down', 'up', 'down', 'up']) {
      monitor('m', health);
      domain.clock.advance(4 * SECOND);
    }
    assert.equal(order('m'), 'a b m');
  });

  it('do not wait if nothing else is up', () => {
    for (const name of ['m', 'a', 'b']) monitor(name, 'down');
    assert.equal(router.label(15900), undefined);
    monitor('m', 'up');
    monitor('a', 'up');
    assert.equal(order('m'), 'm a');
    assert.deepEqual(router.label(15900), { action: 'steer', steering: 'tunnel:m' });
  });

  it('start down if a monitor says so in the same commit, and do not wait the first time', () => {
    events();
    router.plane.tunnels.set('n', { segments: [node(5)], role: 'master', holdTime: SECOND });
    assert.ok(router.paths.resolution('tunnel:n').nextHops);
    monitor('n', 'down');
    assert.deepEqual(events(), ['n creation']);
    assert.equal(router.plane.tunnels.status('n').path.reason, 'monitor-down');
    assert.equal(router.entry('path', 'tunnel:n').monitored, true);
    monitor('n', 'up');
    assert.deepEqual([events(), order('n')], [['n up'], 'n']);
  });

  it('let each master carry its own traffic, and protect only their own group', () => {
    set('n', 1, { role: 'master' });
    set('other', 1, { role: 'master', egress: 4 });
    assert.deepEqual(['m', 'n', 'other'].map(order), ['m n a b', 'n m a b', 'other']);
  });

  it('leave the others of a large group alone when one is added', () => {
    for (let at = 0; at < 50; at++) set(`m${at}`, 0, { role: 'master' });
    router.changes = [];
    set('0', 0, { role: 'master' });
    assert.deepEqual(
      router.changes.map(({ kind, name }) => `${kind} ${name}`),
      ['path tunnel:0', 'steering tunnel:0'],
    );
  });

  it('undo a switch of the forwarding plane that nothing confirms', () => {
    router.changes = [];
    router.plane.steerings.switched({ steering: 'tunnel:m', candidate: 'a' });
    domain.clock.advance(SECOND);
    router.plane.steerings.switched({ steering: 'tunnel:m', candidate: 'm' });
    domain.clock.advance(10 * SECOND);
    assert.deepEqual(
      router.changes.map(({ name }) => name),
      ['tunnel:m'],
    );
  });

  it('report a change of the protection that they achieve', () => {
    router = new Domain(FAN, () => ({ mrtPriority: 128 })).at(1);
    set('t', 0, { role: 'master', protection: 'node' });
    events();
    set('t', 0, { role: 'master', protection: 'link' });
    assert.deepEqual(router.takeEvents(), [{ name: 't', kind: 'protection', from: 'node', to: 'link' }]);
  });

  it('can start with the binding SID of another, and go down with it', () => {
    set('outer', 0, {
      role: 'master',
      egress: undefined,
      segments: [15900, 77].map((label) => ({ type: 'label', label })),
    });
    assert.deepEqual(hops(router.entry('path', 'tunnel:outer').nextHops), ['undefined:15900,77']);
    for (const name of ['m', 'a', 'b']) monitor(name, 'down');
    assert.equal(router.plane.tunnels.status('outer').path.reason, 'unknown-sid');
  });

  describe('whose binding SIDs form a loop', () => {
    const into = (label) => [{ type: 'label', label }];
    const alone = (name, bindingSid, segments) =>
      set(name, 0, { role: 'master', egress: undefined, bindingSid, segments });
    const states = (...names) => names.map((name) => router.plane.tunnels.status(name).path.reason ?? 'up');

    it('go down, and come up again when it is broken', () => {
      alone('x', 15901, into(15900));
      alone('y', 15902, [node(1), ...into(15901)]);
      alone('z', 15903, into(15902));
      assert.deepEqual(states('x', 'y', 'z'), ['up', 'up', 'up']);
      alone('x', 15901, into(15902));
      assert.deepEqual(states('x', 'y', 'z'), ['binding-loop', 'binding-loop', 'unknown-sid']);
      assert.equal(router.label(15901), undefined);
      alone('y', 15902, [node(5)]);
      assert.deepEqual(states('x', 'y', 'z'), ['up', 'up', 'up']);
    });

    it('stay down even while another of their group is up', () => {
      set('m', 0, { role: 'master', bindingSid: 15900, segments: into(15900), holdTime: 0 });
      set('b', 1, { segments: into(15900) });
      assert.deepEqual([states('m', 'a', 'b'), order('m')], [['binding-loop', 'up', 'binding-loop'], 'a']);
    });

    it('are not confused with those that name the same label on another node', () => {
      alone('x', 15901, [node(5), ...into(15901)]);
      assert.deepEqual(states('x'), ['up']);
    });
  });

  it('take no traffic on SRv6 segments', () => {
    set('v6', 0, {
      role: 'master',
      egress: undefined,
      bindingSid: 15901,
      segments: [{ type: 'srv6', sid: '2001:db8::5' }],
    });
    router.plane.prefixes.map(loopback(5), { steering: 'tunnel:v6' });
    router.settle();
    assert.equal(router.label(15901), undefined);
    assert.equal(router.entry('fec', loopback(5)).nextHops.length, 3);
  });

  it('come up when this node gets the node SID that they return to', () => {
    router.bind(loopback(1), undefined, `1 ${loopback(1)}`);
    router.bind('192.0.2.1/32', 77);
    set('round', 0, { ingress: undefined, egress: undefined, segments: [node(5), node(1)] });
    assert.equal(router.plane.tunnels.status('round').path.reason, 'unknown-sid');
    router.plane.directory.claimPrefix('192.0.2.1/32', 1);
    router.settle();
    assert.deepEqual(router.entry('path', 'tunnel:round').nextHops[0].labels, [16005, 16077]);
  });

  it('are resolved in slices when a link fails under thousands of them', () => {
    for (let at = 0; at < 2500; at++) router.plane.tunnels.set(`t${at}`, { segments: [link(0)], role: 'master' });
    router.settle();
    router.changes = [];
    router.plane.directory.setLinkUp('0', false);
    let meanwhile;
    domain.clock.after(0, () => (meanwhile = router.changes.length));
    domain.clock.advance(1);
    assert.ok(meanwhile > 0 && meanwhile <= 1100, `${meanwhile} changes came before another timer`);
    assert.deepEqual(router.plane.tunnels.counts, { up: 2, down: 2501 });
  });

  it('take a FEC’s packets while they are up, and leave them to the prefix’s SID otherwise', () => {
    router.plane.prefixes.map(loopback(5), { steering: 'tunnel:m' });
    router.settle();
    assert.deepEqual(router.entry('fec', loopback(5)), { action: 'steer', steering: 'tunnel:m' });
    for (const name of ['m', 'a', 'b']) monitor(name, 'down');
    assert.equal(router.entry('fec', loopback(5)).nextHops.length, 3);
  });
});

describe('a policy', () => {
  let router;
  const list = (name, via, more) => ({
    name,
    weight: 1,
    segments: [link(via), node(5)],
    reverse: { segments: [] },
    ...more,
  });
  const path = (name, preference, lists, discriminator = 0) => ({ name, preference, discriminator, lists });
  const id = (candidate, name) => `policy:${JSON.stringify(['p', candidate, name])}`;
  const set = (...candidatePaths) => {
    router.plane.policies.set('p', { color: 1, endpoint: '10.0.0.5', bindingSid: 15900, candidatePaths });
    router.settle();
  };
  const candidates = () =>
    router
      .entry('steering', 'policy:p')
      .candidates.map(({ name, paths }) => `${name}:${paths.map(({ weight }) => weight)}`);

  beforeEach(() => (router = new Domain(FAN).at(1)));

  it('orders its valid paths by preference and discriminator (RFC 9256 §2.9)', () => {
    const invalid = [list('empty', 0, { segments: [] }), list('zero', 0, { weight: 0 })];
    set(
      path('a', 100, [list('l', 0)]),
      path('b', 100, [list('l', 1)], 7),
      path('c', 200, [list('l', 2)]),
      path('d', 300, invalid),
    );
    assert.deepEqual(candidates(), ['c:1', 'b:1', 'a:1']);
    assert.deepEqual(
      invalid.map(({ name }) => router.plane.policies.status(id('d', name)).reason),
      ['no-segments', 'zero-weight'],
    );
  });

  it('takes a list whose monitor is down out of the load, and moves on when none is left', () => {
    set(path('best', 200, [list('x', 0, { weight: 3 }), list('y', 1)]), path('spare', 100, [list('z', 2)]));
    assert.deepEqual(candidates(), ['best:3,1', 'spare:1']);
    for (const [name, expected] of [
      ['x', ['best:1', 'spare:1']],
      ['y', ['spare:1']],
    ]) {
      router.paths.setHealth(id('best', name), 'down');
      router.settle();
      assert.deepEqual(candidates(), expected);
    }
    router.setLink(2, false);
    assert.equal(router.label(15900), undefined);
    assert.deepEqual(
      router.takeEvents().map(({ active }) => active),
      ['best', 'spare', undefined],
    );
  });

  it('can start a list with the L-BSID of another, but not with its own binding SID', () => {
    const into = (label) => [list('l', 0, { segments: [{ type: 'label', label }] })];
    set(
      path('own', 300, into(15900)),
      path('other', 200, into(15901)),
      path('real', 100, [list('l', 0, { bindingSid: 15901 })]),
    );
    assert.deepEqual(candidates(), ['other:1', 'real:1']);
    assert.equal(router.plane.policies.status(id('own', 'l')).reason, 'binding-loop');
  });

  it('forwards an L-BSID on its list, whether or not that is active or its monitor up', () => {
    const reverse = { bindingSid: 15777, segments: [] };
    set(path('best', 200, [list('x', 0)]), path('spare', 100, [list('z', 2, { bindingSid: 15901, reverse })]));
    router.paths.setHealth(id('spare', 'z'), 'down');
    router.settle();
    assert.deepEqual(hops(router.label(15901).nextHops), ['2:16005']);
    assert.deepEqual(router.paths.reverseOf(id('spare', 'z')), reverse);
    set(path('best', 200, [list('x', 0)]));
    assert.equal(router.label(15901), undefined);
    assert.equal(router.entry('path', id('spare', 'z')), undefined);
  });
});
