import assert from 'node:assert/strict';
import { DEFAULT_CODE_POINTS } from '#dist/lsp-ping/index.js';
import { ANYCAST, BEYOND, INGRESS, Rig, SECOND, SELF } from './rig.js';
import {
  discriminator,
  hex,
  labelSegment,
  mplsTunnel,
  nodeSegment,
  nonFecPath,
  prefixFec,
  reversePath,
  target,
  tlv,
} from './wire.js';

const TO_SELF = target(prefixFec(SELF));
const BOOTSTRAP = [TO_SELF, discriminator(9)];
const IP = { kind: 'ip' };
const labels = (...list) => ({ kind: 'labels', labels: list });

describe('the egress of BFD sessions (RFC 5884, RFC 7726)', () => {
  it('has one session for each discriminator of each ingress', () => {
    const rig = new Rig();
    const sessions = [
      rig.ask(BOOTSTRAP),
      rig.ask(BOOTSTRAP),
      rig.ask([TO_SELF, discriminator(10)]),
      rig.ask(BOOTSTRAP, { source: BEYOND }),
    ].map(({ session }) => session);
    assert.deepEqual(
      [sessions, rig.waysBack],
      [
        [1, 1, 2, 3],
        [IP, IP, IP],
      ],
    );
  });

  it('ties the session to the last FEC, and makes none if that is not valid', () => {
    const rig = new Rig();
    assert.equal(rig.ask([target(prefixFec(SELF), prefixFec(BEYOND)), discriminator(9)]).code, 10);
    assert.equal(rig.running.size, 0);
    rig.ask([target(prefixFec(BEYOND), prefixFec(ANYCAST)), discriminator(9)], { labels: [16100] });
    assert.deepEqual(
      [...rig.egress.sessions()].map(({ bootstrap }) => bootstrap.fec.prefix),
      [`${ANYCAST}/32`],
    );
  });

  it('drops the requests for sessions beyond its limit, and still serves those that it has', () => {
    const rig = new Rig({ sessionLimit: 1 });
    const replies = [9, 10, 9].map((each) => rig.ask([TO_SELF, discriminator(each)])?.code);
    assert.deepEqual([replies, rig.responder.counts.sessionsRefused], [[3, undefined, 3], 1]);
  });

  it('removes a session that is not up once its pings have stopped, and keeps one that is up', () => {
    const rig = new Rig();
    rig.ask(BOOTSTRAP);
    rig.clock.advance(59 * SECOND);
    rig.ask(BOOTSTRAP);
    rig.clock.advance(59 * SECOND);
    rig.egress.sessionChanged(1, true, false);
    rig.clock.advance(600 * SECOND);
    rig.egress.sessionChanged(1, false, false);
    rig.clock.advance(59 * SECOND);
    rig.egress.configure({ ...rig.settings });
    assert.equal(rig.running.size, 1);
    rig.clock.advance(SECOND);
    assert.equal(rig.running.size, 0);
  });

  for (const [what, happen] of [
    ['the ingress says AdminDown', (rig) => rig.egress.sessionChanged(1, false, true)],
    ['its FEC is gone', (rig) => rig.plane.sids.delete(`${SELF}/32`) && rig.egress.revalidate()],
    ['it is disabled', (rig) => rig.egress.configure({ ...rig.settings, enabled: false })],
  ]) {
    it(`removes a session when ${what}`, () => {
      const rig = new Rig();
      rig.ask(BOOTSTRAP);
      happen(rig);
      assert.deepEqual([rig.running.size, [...rig.egress.sessions()]], [0, []]);
    });
  }
});

describe('the BFD Reverse Path TLV (RFC 9612)', () => {
  const HOME = reversePath(prefixFec(INGRESS));

  it('is malformed without a discriminator', () => {
    for (const path of [HOME, reversePath()]) assert.equal(new Rig().ask([TO_SELF, path]).code, 1);
  });

  it('directs the session along its FECs', () => {
    const rig = new Rig();
    assert.equal(rig.ask([...BOOTSTRAP, reversePath(prefixFec(BEYOND), prefixFec(INGRESS))]).code, 3);
    assert.deepEqual(rig.waysBack, [labels(16009, 16001)]);
  });

  it('changes the path of a live session', () => {
    const rig = new Rig();
    rig.ask(BOOTSTRAP);
    rig.egress.sessionChanged(1, true, false);
    assert.deepEqual([rig.ask([...BOOTSTRAP, HOME]).session, rig.waysBack], [1, [labels(16001)]]);
  });

  for (const [what, tlvs] of [
    ['is empty', [reversePath()]],
    ['is left out', []],
  ]) {
    it(`withdraws the path when it ${what}`, () => {
      const rig = new Rig();
      rig.ask([...BOOTSTRAP, HOME]);
      assert.deepEqual([rig.ask([...BOOTSTRAP, ...tlvs]).code, rig.waysBack], [3, [IP]]);
    });
  }

  it('gets code 192 and both TLVs back for a multicast FEC', () => {
    for (const type of [17, 18, 19, 20]) {
      const [rig, path] = [new Rig(), reversePath(prefixFec(INGRESS), tlv(type, Buffer.alloc(20)))];
      const reply = rig.ask([...BOOTSTRAP, path]);
      assert.deepEqual([reply.code, reply.tlvs, rig.running.size], [192, [discriminator(9), path], 0]);
    }
  });

  it('gets code 193 and both TLVs back for a path that is not found', () => {
    for (const path of [reversePath(prefixFec('192.0.2.77')), reversePath(mplsTunnel(20000))]) {
      const rig = new Rig();
      const reply = rig.ask([...BOOTSTRAP, path]);
      assert.deepEqual([reply.code, reply.tlvs, rig.running.size], [193, [discriminator(9), path], 0]);
    }
  });

  it('still gets code 193 where the session falls back to IP', () => {
    const rig = new Rig({ fallBackToIp: true });
    assert.deepEqual([rig.ask([...BOOTSTRAP, reversePath(mplsTunnel(20000))]).code, rig.waysBack], [193, [IP]]);
  });

  it('silences the session while its path is lost, and follows the path when it returns', () => {
    const rig = new Rig();
    rig.ask([...BOOTSTRAP, HOME]);
    rig.plane.sids.delete(`${INGRESS}/32`);
    rig.egress.revalidate();
    assert.deepEqual(rig.waysBack, [{ kind: 'lost' }]);
    rig.plane.sids.set(`${INGRESS}/32`, { label: 17001, local: false });
    rig.egress.revalidate();
    assert.deepEqual(rig.waysBack, [labels(17001)]);
  });

  it('takes the segments of RFC 9716, and prefers their SID to their address', () => {
    const rig = new Rig();
    const path = reversePath(labelSegment(0), nodeSegment(INGRESS, 16009), labelSegment(15000), nodeSegment('::2', 77));
    assert.deepEqual([rig.ask([...BOOTSTRAP, path]).code, rig.waysBack], [3, [labels(0, 16009, 15000, 77)]]);
  });

  it('is not understood with a sub-TLV that is no FEC', () => {
    const path = reversePath(tlv(999, hex('00000000')));
    const reply = new Rig().ask([...BOOTSTRAP, path]);
    assert.deepEqual([reply.code, reply.tlvs], [2, [tlv(9, path)]]);
  });

  it('holds at most 128 sub-TLVs, or as many as the limit says', () => {
    const codeWith = (count, dialect) =>
      new Rig({}, dialect).ask([...BOOTSTRAP, reversePath(...Array(count).fill(prefixFec(INGRESS)))]).code;
    assert.deepEqual([codeWith(128), codeWith(129), codeWith(3, { subTlvLimit: 2 })], [3, 1, 1]);
  });

  it('takes the first SR MPLS Tunnel sub-TLV, and discards the rest', () => {
    const rig = new Rig();
    assert.equal(rig.ask([...BOOTSTRAP, reversePath(mplsTunnel(16009, 15000), mplsTunnel(16001))]).code, 3);
    assert.deepEqual(rig.waysBack, [labels(16009, 15000)]);
  });

  it('takes an SR IPv6 Tunnel sub-TLV, with a discriminator and at least one SID', () => {
    const sids = tlv(31741, hex('20010db8000000000000000000000002 20010db8000000000000000000000001'));
    const rig = new Rig();
    assert.equal(rig.ask([TO_SELF, reversePath(sids)]).code, 1);
    assert.equal(rig.ask([...BOOTSTRAP, reversePath(tlv(31741))]).code, 1);
    assert.equal(rig.ask([...BOOTSTRAP, reversePath(sids)]).code, 3);
    assert.deepEqual(rig.waysBack, [{ kind: 'srv6', sids: ['2001:db8::2', '2001:db8::1'] }]);
  });
});

describe('the Non-FEC Path TLV (draft-mirsky-spring-bfd-07)', () => {
  it('gives the label stack of the session that the source and the discriminator name', () => {
    const rig = new Rig();
    rig.ask(BOOTSTRAP, { source: BEYOND });
    rig.ask([...BOOTSTRAP, hex('7bfc 000c 7bfc 0008 03e890ff 03e811ff')]);
    assert.deepEqual(rig.waysBack, [IP, labels(16009, 16001)]);
  });

  it('reverts to IP routing when it is empty', () => {
    const rig = new Rig();
    rig.ask([...BOOTSTRAP, nonFecPath(mplsTunnel(16001))]);
    assert.deepEqual([rig.ask([...BOOTSTRAP, nonFecPath()]).code, rig.waysBack], [3, [IP]]);
  });

  it('gets Too Many TLVs for two sub-TLVs', () => {
    const rig = new Rig();
    const reply = rig.ask([...BOOTSTRAP, nonFecPath(mplsTunnel(16001), mplsTunnel(16009))]);
    assert.deepEqual([reply.code, rig.running.size], [248, 0]);
  });

  it('is malformed without a discriminator', () => {
    for (const path of [nonFecPath(mplsTunnel(16001)), nonFecPath()])
      assert.equal(new Rig().ask([TO_SELF, path]).code, 1);
  });

  it('has code points that can be changed', () => {
    const rig = new Rig({}, { codePoints: { ...DEFAULT_CODE_POINTS, nonFecPathTlv: 31742, tooManyTlvs: 250 } });
    assert.equal(rig.ask([...BOOTSTRAP, nonFecPath()]).code, 2);
    assert.equal(rig.ask([...BOOTSTRAP, tlv(31742, mplsTunnel(16001), mplsTunnel(16001))]).code, 250);
  });
});
