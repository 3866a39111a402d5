import assert from 'node:assert/strict';
import { DEFAULT_CODE_POINTS, Ingress, Initiator } from '#dist/lsp-ping/index.js';
import { BEYOND, INGRESS, Plane, Rig, SECOND, SELF } from './rig.js';
import * as wire from './wire.js';

const { discriminator, mplsTunnel, nonFecPath, prefixFec, replyPath, reversePath, target } = wire;
const fec = (address) => ({ kind: 'prefix', prefix: `${address}/32`, protocol: 'any' });
const path = (name, ...addresses) => ({ name, nonFec: false, path: { kind: 'fecs', fecs: addresses.map(fec) } });
const [DIRECT, DETOUR] = [path('direct', INGRESS), path('detour', BEYOND, INGRESS)];

/** An ingress, 1 ms away from the responder of the rig. */
class Pair extends Rig {
  requests = [];
  redirects = [];
  failures = [];
  /** Whether a reply on these labels, or over IP, arrives. */
  carries = () => true;

  constructor(reversePaths) {
    super();
    const plane = new Plane();
    plane.sids.get(`${INGRESS}/32`).local = true;
    const transmit = ({ message }) => {
      this.requests.push({ ...wire.parse(message), at: this.clock.now() });
      const reply = this.deliver(message);
      const arrival = { message: reply.bytes, source: SELF, interface: reply.tunnel ? 'in' : '', stack: [] };
      if (this.carries(reply.tunnel?.labels)) this.clock.after(1000, () => initiator.receive(arrival));
    };
    const initiator = new Initiator(this.clock, plane, transmit, DEFAULT_CODE_POINTS);
    this.ingress = new Ingress(this.clock, initiator, {
      redirected: (redirect) => this.redirects.push(redirect),
      verificationFailed: (problem) => this.failures.push(problem),
      problemChanged: () => {},
      egressKnown: () => {},
    });
    this.aim(reversePaths);
  }

  aim(reversePaths) {
    this.ingress.aim({ route: {}, fec: fec(SELF), discriminator: 9, reversePaths, verificationInterval: 60 * SECOND });
    return this.wait(0.5);
  }

  setUp(up) {
    this.egress.sessionChanged(1, up, false);
    this.ingress.sessionChanged(up);
    return this;
  }

  /** Returns the requests of that time. */
  wait(seconds) {
    const from = this.requests.length;
    this.clock.advance(seconds * SECOND);
    return this.requests.slice(from);
  }
}

describe('the pings of a monitor', () => {
  const BOOTSTRAP = [target(prefixFec(SELF)), discriminator(9)];
  const HOME = reversePath(prefixFec(INGRESS));

  it('carry the discriminator and the reverse path, in each encoding', () => {
    const labels = { name: 'labels', path: { kind: 'labels', labels: [16009, 16001] } };
    const sent = [[], [DIRECT], [labels], [{ ...labels, nonFec: true }]].map(
      (paths) => new Pair(paths).requests[0].tlvs,
    );
    assert.deepEqual(sent, [
      BOOTSTRAP,
      [...BOOTSTRAP, HOME],
      [...BOOTSTRAP, reversePath(mplsTunnel(16009, 16001))],
      [...BOOTSTRAP, nonFecPath(mplsTunnel(16009, 16001))],
    ]);
  });

  it('go once a second with the discriminator while the session is not up', () => {
    const requests = new Pair([]).wait(3);
    assert.deepEqual(
      requests.map(({ at, types }) => [at / SECOND, types]),
      [1, 2, 3].map((at) => [at, [1, 15]]),
    );
  });

  it('verify a session that is up once an interval, with the reverse path as the Reply Path', () => {
    const requests = new Pair([DIRECT]).setUp(true).wait(125);
    const tlvs = [...BOOTSTRAP, HOME, replyPath(0, prefixFec(INGRESS))];
    assert.deepEqual(
      requests.map(({ at, mode, tlvs }) => [at / SECOND, mode, tlvs]),
      [
        [60, 5, tlvs],
        [120, 5, tlvs],
      ],
    );
  });

  it('report once that the control plane no longer agrees with a session that is up', () => {
    const pair = new Pair([]).setUp(true);
    pair.plane.sids.delete(`${SELF}/32`);
    pair.wait(300);
    assert.deepEqual(pair.failures, [`${SELF} replied with code 4: no mapping for the FEC`]);
  });

  it('check the reverse path with a Reply Path TLV as soon as the session fails', () => {
    const pair = new Pair([DIRECT]).setUp(true);
    pair.wait(10);
    pair.setUp(false);
    assert.deepEqual([pair.requests.length, pair.requests[1].tlv(21)], [2, replyPath(0, prefixFec(INGRESS))]);
  });

  it('redirect the session when the FEC of its reverse path is gone, and back when it returns', () => {
    const pair = new Pair([DETOUR, DIRECT]).setUp(true);
    const sid = pair.plane.sids.get(`${BEYOND}/32`);
    pair.plane.sids.delete(`${BEYOND}/32`);
    pair.setUp(false).wait(0.1);
    assert.deepEqual(pair.redirects, [{ from: 'detour', to: 'direct', reason: 'not-found' }]);
    assert.deepEqual(pair.waysBack, [{ kind: 'labels', labels: [16001] }]);

    pair.plane.sids.set(`${BEYOND}/32`, sid);
    pair.setUp(true).wait(61);
    assert.deepEqual(pair.redirects.slice(1), [{ from: 'direct', to: 'detour', reason: 'restored' }]);
    assert.deepEqual(pair.waysBack, [{ kind: 'labels', labels: [16009, 16001] }]);
  });

  it('redirect the session when its reverse path loses packets', () => {
    const pair = new Pair([DETOUR, DIRECT]).setUp(true);
    pair.carries = (labels) => labels?.[0] !== 16009;
    pair.setUp(false).wait(5);
    assert.deepEqual(pair.redirects, [{ from: 'detour', to: 'direct', reason: 'broken' }]);
  });

  it('redirect a session that is up only after three lost pings in a row', () => {
    for (const [losses, redirects] of [
      [2, []],
      [3, [{ from: 'detour', to: 'direct', reason: 'broken' }]],
    ]) {
      const pair = new Pair([DETOUR, DIRECT]).setUp(true);
      let lost = 0;
      pair.carries = (labels) => labels?.[0] !== 16009 || ++lost > losses;
      pair.wait(70);
      assert.deepEqual([pair.redirects, pair.failures, pair.ingress.problem], [redirects, [], undefined]);
    }
  });

  it('clear their problem soon after the session has come up again by itself', () => {
    const pair = new Pair([]).setUp(true);
    pair.carries = () => false;
    pair.setUp(false).wait(10.2);
    pair.carries = () => true;
    pair.setUp(true).wait(2);
    assert.deepEqual([pair.ingress.problem, pair.failures], [undefined, []]);
  });

  it('keep the reverse path when no path answers', () => {
    const pair = new Pair([DETOUR, DIRECT]).setUp(true);
    pair.carries = () => false;
    pair.setUp(false).wait(5);
    assert.deepEqual([pair.redirects, pair.ingress.reversePath.name], [[], 'detour']);
    assert.match(pair.ingress.problem, /no reply/);
  });

  it('withdraw a reverse path with an empty TLV, until that is answered', () => {
    const pair = new Pair([DIRECT]);
    assert.deepEqual([pair.aim([])[0].tlvs, pair.waysBack], [[...BOOTSTRAP, reversePath()], [{ kind: 'ip' }]]);
    assert.deepEqual(pair.wait(1)[0].tlvs, BOOTSTRAP);
  });
});
