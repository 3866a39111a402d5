import assert from 'node:assert/strict';
import fc from 'fast-check';
import { PathBreaks } from '#dist/audit/label-paths/breaks.js';
import { labelPaths } from '#dist/audit/label-paths/index.js';
import { breaksIn, labelDomainsOf } from '#dist/audit/label-paths/search.js';
import { sidsIn } from '#dist/audit/label-paths/sids.js';
import { SidWalk } from '#dist/audit/label-paths/walk.js';
import { Routes } from '#dist/audit/routing/index.js';
import { atOnce } from '#dist/common/steps.js';
import { Scheduler } from '#dist/engine/index.js';
import { srgbFault } from '#dist/igp/index.js';
import { ControlPlane, labelAt, labelRange, SidDatabase, targetAt } from '#dist/sr/index.js';
import { check } from '../support/property.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { randomSource } from './random-networks.js';

const usable = ({ srgb }) => (srgb && !srgbFault(srgb) ? srgb : []);
const seeds = fc.noBias(fc.noShrink(fc.nat()));

/** One router as the agent would run it. With `isFlawless`, all have a label for everything: it shows the IP routes. */
function agentAt({ protocol, scopes: all }, id, isFlawless) {
  const scopes = all.filter(({ routers }) => routers.has(id));
  const selves = scopes.map(({ routers }) => routers.get(id));
  const srgbOf = (router) => (isFlawless && !router.pseudonode ? [labelRange(1000, 1999)] : usable(router));
  const [clock, sids, table] = [new VirtualClock(), new SidDatabase(), new Map()];
  const update = (changes) => changes.forEach(({ label, prefix, entry }) => table.set(label ?? prefix, entry));
  const segments = { get: () => undefined };
  const plane = new ControlPlane({ clock, tasks: new Scheduler(clock, 0), sids, segments, fib: { update } });
  const { directory } = plane;
  directory.setLocal({ routerId: selves[0].routerId, srgb: srgbOf(selves[0]), overload: selves[0].overload });
  sids.setSrgb(srgbOf(selves[0]));
  const [source, heard] = [directory.topology.source('core', protocol), []];
  for (const { name, routers } of scopes) {
    for (const [other, router] of routers) {
      // On a LAN, each neighbour's address is its id.
      const lanOf = ({ to }) =>
        to.startsWith('LAN') && Object.fromEntries(routers.get(to).links.map(({ to }) => [to, to]));
      const links = router.links.map((link) => ({
        ...link,
        adjacencySids: undefined,
        ...(other === id && { remoteAddress: link.to, lanAddresses: lanOf(link) || undefined }),
      }));
      source.setRouter(other, { ...router, links, srgb: srgbOf(router), local: other === id }, name);
      const numbered = ({ prefix }) => ({
        target: prefix,
        algorithm: 0,
        sid: parseInt(prefix.split('.')[3]),
        count: 1,
        type: 'prefix-sid',
      });
      heard.push(...(isFlawless ? router.prefixes.map(numbered) : router.sids));
    }
  }
  heard.forEach((sid, at) => sids.set(String(at), { ...sid, source: { protocol, routerId: '0.0.0.0' } }));
  const prefixes = selves.flatMap((self) => self.prefixes);
  for (const { prefix, readvertised } of prefixes) if (!readvertised) directory.claimPrefix(prefix, 1);
  const links = selves.flatMap((self) => self.links);
  for (const link of links) directory.setLinkUp(link.interface, true);
  sids.flush();
  plane.settle();
  const claims = heard.flatMap((sid) =>
    Array.from({ length: sid.count }, (_, at) => ({ ...sid, target: targetAt(sid, at), sid: sid.sid + at })),
  );
  return { sids, table, claims, prefixes, links, srgb: usable(selves[0]), overload: selves[0].overload, selves };
}

/** Sends a packet for each SID from each router through the agents' own tables, and gives the pairs that fail. */
function brokenPairs(source, sids) {
  const ids = [...new Set(source.scopes.flatMap(({ routers }) => [...routers.keys()]))].filter((id) => id[0] === 'R');
  const [real, flawless] = [false, true].map((it) => new Map(ids.map((id) => [id, agentAt(source, id, it)])));
  const routeOf = (id, target) => flawless.get(id).table.get(target)?.nextHops ?? [];
  const owns = (id, target) =>
    real.get(id).prefixes.some(({ prefix, readvertised }) => prefix === target && !readvertised);
  const hearing = (id, { target, index }) =>
    real.get(id).claims.filter((it) => it.target === target && it.sid === index);
  const reportAt = ({ address, interface: name }) =>
    source.scopes.find((scope) => scope.name === name.split(' ')[0]).routers.get(address);
  const advertises = (hop, { target }) => reportAt(hop).prefixes.some(({ prefix }) => prefix === target);
  // The agent takes the SID from another advertisement of the prefix, which other routers do not.
  const leavesOut = (id, hop, sid) =>
    advertises(hop, sid) &&
    !owns(hop.address, sid.target) &&
    !reportAt(hop).sids.some(
      ({ type, target, sid: index }) => type === 'prefix-sid' && target === sid.target && index === sid.index,
    ) &&
    hearing(id, sid).every(({ type }) => type === 'prefix-sid');
  const isLost = (id, sid, entry) => {
    const hops = entry?.nextHops ?? [];
    return (
      hops.length < routeOf(id, sid.target).length || hops.some((hop) => isLostAt(hop, sid) || leavesOut(id, hop, sid))
    );
  };
  const isLostAt = ({ address: id, labels: [label = 0] }, sid) => {
    if (label === 0) return !owns(id, sid.target);
    const { links, sids, srgb, table } = real.get(id);
    if (links.some(({ adjacencySids }) => adjacencySids?.[0].label === label)) return true;
    if (sids.resolve(sid.target)?.index !== sid.index || labelAt(srgb, sid.index) !== label) return true;
    return !owns(id, sid.target) && isLost(id, sid, table.get(label));
  };
  const isStripped = (id, sid) =>
    routeOf(id, sid.target).some(
      (hop) => (advertises(hop, sid) && hearing(hop.address, sid).length > 0) || isStripped(hop.address, sid),
    );
  const isBroken = (id, sid) => {
    const { srgb, overload, selves, claims, sids, table } = real.get(id);
    const hasSid = selves.some((self) =>
      self.sids.some(({ type, readvertised }) => type === 'prefix-sid' && !readvertised),
    );
    if (srgb.length === 0 || (overload && !hasSid) || routeOf(id, sid.target).length === 0) return false;
    const ofTarget = claims.filter(({ target }) => target === sid.target);
    if (hearing(id, sid).length === 0) return ofTarget.length === 0 && isStripped(id, sid);
    const isOutranked = ofTarget.some(
      ({ type, sid: index }) => index !== sid.index && (type === 'prefix-sid' || index < sid.index),
    );
    if (sid.claims.every((claim) => claim.sid.type === 'binding-tlv') && isOutranked) return false;
    return sids.resolve(sid.target)?.index !== sid.index || isLost(id, sid, table.get(sid.target));
  };
  const pairs = sids.flatMap((sid) =>
    ids.filter((id) => isBroken(id, sid)).map((id) => `${id} ${sid.target} ${sid.index}`),
  );
  return { pairs, routeOf };
}

/** Each SID of the source with its losses, by a walk of its own. */
function walked(source) {
  const [labels] = atOnce(labelDomainsOf({ sources: [source] }));
  const walks = [];
  const walk = (sid) => {
    const routes = new Routes(labels.domain, labels.domain.originsOf(sid.target));
    walks.push({ sid, routes, losses: [...atOnce(new SidWalk(labels, routes, sid).losses())] });
  };
  atOnce(sidsIn(labels, walk));
  return { labels, walks };
}

describe('label paths in random networks', () => {
  it("break for just the routers and SIDs for which the agents' own tables lose a packet (fuzz)", () => {
    const causes = new Set();
    const property = fc.property(seeds, (seed) => {
      const source = randomSource(seed, 5, 0.08);
      const { labels, walks } = walked(source);
      const { pairs, routeOf } = brokenPairs(
        source,
        walks.map(({ sid }) => sid),
      );
      const found = new Set();
      for (const { sid, routes, losses } of walks) {
        for (const router of labels.domain.routers.filter(({ report }) => !report.pseudonode)) {
          const ours = routes.at(router).hops.map(({ edge, to }) => `${edge.link.interface} ${to.id}`);
          const theirs = routeOf(router.id, sid.target).map((hop) => `${hop.interface} ${hop.address}`);
          assert.deepEqual(ours.sort(), theirs.sort(), `${router.id} to ${sid.target}`);
        }
        for (const { fault, ingresses } of losses.filter((loss) => loss.fault.cause !== 'overload')) {
          causes.add(fault.cause);
          for (const { router } of ingresses) found.add(`${router.id} ${sid.target} ${sid.index}`);
        }
      }
      assert.deepEqual([...found].sort(), pairs.sort());
    });
    check(property, 20);
    // Border routers whose flags for one SID differ between its areas.
    fc.assert(property, { examples: [[1935104206], [1527708119]], numRuns: 2 });
    assert.ok(causes.size >= 8, [...causes].join());
  });

  it('are found by proofs and probes as by a walk for each SID (fuzz)', () => {
    const summary = (breaks, most) =>
      breaks.all(most).map((each) => ({
        subject: `${each.kind} ${each.subject}`,
        sids: `${each.sids}: ${each.named.map(({ target, index }) => `${target} ${index}`)}`,
        ingresses: each.labels.domain.routers.filter((router) => each.hits(router)).map(({ id }) => id),
        severity: each.example.severity,
      }));
    const property = fc.property(seeds, fc.constantFrom(0, 0.01, 0.02, 0.06), (seed, faults) => {
      const source = randomSource(seed, 24, faults);
      const { labels, walks } = walked(source);
      const expected = new PathBreaks(labels);
      for (const { sid, losses } of walks) {
        const bundle = { first: sid, sids: [sid] };
        for (const loss of losses) [expected.count(loss.fault, bundle), expected.add(loss, sid)];
      }
      const breaks = atOnce(breaksIn(labels));
      for (const most of [Infinity, 0]) assert.deepEqual(summary(breaks, most), summary(expected, most));
      for (const { message, remedy } of atOnce(labelPaths({ sources: [source] })))
        assert.doesNotMatch(message + remedy, /undefined|NaN| 0 routers/);
    });
    check(property, 20);
  });
});
