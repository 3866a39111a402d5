import assert from 'node:assert/strict';
import { systemClock } from '#dist/common/clock.js';
import { silentLogger } from '#dist/common/log.js';
import { Signal } from '#dist/common/signal.js';
import { Dataplane, PacketThread } from '#dist/dataplane/index.js';
import { Bfd } from '#dist/engine/bfd/index.js';
import { NO_BFD_CHANGE } from '#dist/engine/bfd/intent.js';
import { KeyChains } from '#dist/engine/key-chain/index.js';
import { Scheduler } from '#dist/engine/index.js';
import { bfdArea } from '#dist/models/bfd/index.js';
import { until } from '../support/until.js';

const [A, B] = ['127.4.8.1', '127.4.8.2'];
const TIMING = { multiplier: 60, desiredMinTx: 50_000, requiredMinRx: 50_000 };

describe("BFD's clients (RFC 5882)", () => {
  let thread, nodes;
  beforeEach(() => ([thread, nodes] = [new PacketThread(), []]));
  afterEach(async () => {
    for (const { area } of nodes) area.close();
    await thread.close();
  });

  /** The BFD area alone, on a host whose interface `lo` has this address. */
  function nodeAt(address, set = 'draft') {
    const addresses = [`${address}/24`];
    const lo = { name: 'lo', enabled: true, operStatus: 'up', addresses, host: { index: 1, addresses } };
    const interfaces = { get: () => lo, changed: new Signal() };
    const [notifications, changes] = [[], []];
    const reporter = {
      notify: (path, value) => notifications.push({ path, ...value }),
      stateChanged: (path, keys) => changes.push({ path, keys }),
    };
    const context = { clock: systemClock, log: silentLogger, scheduler: new Scheduler(systemClock), interfaces };
    const area = new Bfd({ ...context, dataplane: new Dataplane(thread), keyChains: new KeyChains(context) });
    const providers = bfdArea(area, { set, reporter }).state;
    const read = async (end) => [
      ...(await providers.find(({ path }) => path.endsWith(end)).read({ keys: [], leaves: {} })),
    ];
    function guard(client, destination, timing = TIMING) {
      const heard = [];
      const request = { client, path: { type: 'single-hop', interface: 'lo', destination }, timing };
      return Object.assign(
        area.clients.guard(request, (liveness) => heard.push(liveness)),
        { heard },
      );
    }
    const sessions = async () => (await read('sr-agent-bfd:bfd/session')).map(({ value }) => value);
    return nodes[nodes.push({ area, lo, interfaces, notifications, changes, guard, read, sessions }) - 1];
  }

  const hears = (guard, story) => until(() => assert.deepEqual(guard.heard, story));

  const typesAt = async ({ sessions }) => (await sessions()).map(({ type, client }) => [type, ...client]);
  const origin = () => '/';
  const commit = ({ area }, intent) => area.judge({ ...NO_BFD_CHANGE, ...intent })();

  /** The entry for B on `lo`, or none. */
  function configure(node, more) {
    const path = { type: 'single-hop', interface: 'lo', destination: B };
    const session = more && { path, timing: TIMING, settings: { instance: 'bfd', parameters: {}, ...more } };
    commit(node, { sessions: [{ instance: 'bfd', path, session, origin }] });
  }

  it('share one session, at the fastest timing that any of them asks for', async () => {
    const [a, b] = [nodeAt(A), nodeAt(B)];
    const isis = a.guard('isis', B);
    b.guard('isis', A, { ...TIMING, requiredMinRx: 10_000 });
    await hears(isis, ['up']);
    const ospf = a.guard('ospf', B, { ...TIMING, desiredMinTx: 40_000 });
    assert.equal(ospf.liveness, 'up');
    const shows = (expected) =>
      until(async () =>
        assert.deepEqual(
          (await a.sessions()).map((each) => [each.client, each['tx-interval']]),
          expected,
        ),
      );
    await shows([[['isis', 'ospf'], 40_000]]);
    ospf.release();
    await shows([[['isis'], 50_000]]);
    isis.retune({ ...TIMING, desiredMinTx: 70_000 });
    await shows([[['isis'], 70_000]]);
    assert.deepEqual([isis.heard, ospf.heard], [['up'], []]);
  });

  it("hear of a failure and a recovery, but not of the peer's release as a failure", async () => {
    const [a, b] = [nodeAt(A), nodeAt(B)];
    const [ours, theirs] = [a.guard('isis', B), b.guard('isis', A)];
    await hears(ours, ['up']);
    // Until the peer is Up too, it announces one packet a second, and a failure takes a minute to find.
    await until(async () => assert.equal((await a.sessions())[0]['detection-time'], 3_000_000));
    for (const [enabled, story] of [
      [false, ['up', 'failed']],
      [true, ['up', 'failed', 'up']],
    ]) {
      b.lo.enabled = enabled;
      b.interfaces.changed.emit('lo');
      await hears(ours, story);
    }
    theirs.release();
    await hears(ours, ['up', 'failed', 'up', 'unknown']);
    assert.deepEqual(await b.sessions(), []);
    const { path, state, diagnostic, source, destination } = a.notifications.at(-1);
    const expected = ['/sr-agent-bfd:bfd-state-change', 'down', 'neighbor-down', A, B];
    assert.deepEqual([path, state, diagnostic, source, destination], expected);
  });

  it('follow an S-BFD initiator that is configured on their path, and get their classic session back', async () => {
    const [a, b] = [nodeAt(A), nodeAt(B)];
    const [ours, theirs] = [a.guard('isis', B), b.guard('isis', A)];
    await Promise.all([hears(ours, ['up']), hears(theirs, ['up'])]);
    const parameters = { discriminators: [7], allowed: [`${A}/32`], requiredMinRx: 1000, answersPerSecond: 1000 };
    const reflect = (settings) => commit(b, { reflector: { settings, origin } });
    reflect({ addresses: [B], parameters });
    configure(a, { reflector: 7 });
    await hears(ours, ['up', 'unknown', 'up']);
    await hears(theirs, ['up', 'unknown']);
    assert.deepEqual(await typesAt(a), [['sbfd', 'configuration', 'isis']]);
    ours.retune({ ...TIMING, multiplier: 3 });
    reflect(undefined);
    await hears(ours, ['up', 'unknown', 'up', 'failed']);
    ours.retune(TIMING);
    configure(a, undefined);
    await hears(ours, ['up', 'unknown', 'up', 'failed', 'unknown', 'up']);
    await hears(theirs, ['up', 'unknown', 'up']);
  });

  it('keep their session on an MPLS-in-UDP link beside a configured one that it cannot carry', async () => {
    const a = nodeAt(A);
    a.lo.link = { kind: 'udp', localAddress: A, remoteAddress: B };
    a.guard('isis');
    for (const [settings, expected] of [
      [
        { reflector: 7 },
        [
          ['link', 'isis'],
          ['sbfd', 'configuration'],
        ],
      ],
      [
        { unaffiliated: true },
        [
          ['link', 'isis'],
          ['link', 'configuration'],
        ],
      ],
      [{}, [['link', 'configuration', 'isis']]],
      [undefined, [['link', 'isis']]],
    ]) {
      configure(a, settings);
      assert.deepEqual(await typesAt(a), expected);
    }
  });

  it('have the packet thread guard the other addresses of a neighbour, as those change', async () => {
    const { area } = nodeAt(A);
    const { channel } = area.ip.kind;
    const [send, guarded] = [channel.send.bind(channel), []];
    channel.send = (command) => (guarded.push(command.spec?.guards.addresses), send(command));
    const path = { type: 'single-hop', interface: 'lo', destination: B };
    const request = { client: 'isis', path, timing: TIMING, guardsLink: true, alsoGuards: ['fe80::2'] };
    const guard = area.clients.guard(request, () => undefined);
    await until(() => assert.deepEqual(guarded.at(-1), [B, 'fe80::2']));
    guard.retune(TIMING, ['fe80::3']);
    await until(() => assert.deepEqual(guarded.at(-1), [B, 'fe80::3']));
  });

  it("have their sessions in RFC 9314's list, its notifications and the metrics", async () => {
    const [a, b] = [nodeAt(A, 'rfc'), nodeAt(B)];
    const theirs = b.guard('ospf', A);
    await hears(a.guard('ospf', B), ['up']);
    const [{ keys, value }] = await a.read('ip-sh/sessions/session');
    assert.deepEqual(keys, ['ietf-bfd-types:bfdv1', 'default', 'lo', B]);
    assert.deepEqual([value['source-addr'], value['session-running']['local-state']], [A, 'up']);
    assert.equal(a.notifications.at(-1).path, '/ietf-bfd-ip-sh:singlehop-notification');
    const counted = (await a.area.metrics()).filter(({ labels, value }) => labels.state === 'up' && value === 1);
    assert.deepEqual(
      counted.map(({ name }) => name),
      ['bfd_sessions', 'bfd_transitions_total'],
    );

    a.changes.length = 0;
    // A change is told once between two reads, and the end of the negotiation may have been that one.
    await a.read('ip-sh/sessions/session');
    theirs.retune({ ...TIMING, multiplier: 31 });
    await until(() => assert.deepEqual(a.changes.find(({ path }) => path.endsWith('sessions/session'))?.keys, keys));
  });
});
