/** Networks with link attributes and LANs for computed paths, and a search of every segment list to compare with. */
import assert from 'node:assert/strict';
import { Domain } from './domain.js';
import { routerId } from './graphs.js';

export const LAN = 65535;

export const seeded = (seed) => (below) => (seed = (seed * 48271) % 2147483647) % below;

export const pathId = (policy, path) => `policy:${JSON.stringify([policy, path, 'computed'])}`;

/** The objectives by the names of their candidate paths, the preferred one first. */
export function dynamicPolicy(endpoint, objectives) {
  const lists = [{ name: 'computed', weight: 1, segments: [], reverse: { segments: [] } }];
  const candidatePaths = Object.entries(objectives).map(([name, objective], at) => ({
    name,
    preference: 100 - at,
    discriminator: 0,
    lists,
    dynamic: { metric: 'igp', ...objective },
  }));
  return { color: 1, endpoint: typeof endpoint === 'number' ? routerId(endpoint) : endpoint, candidatePaths };
}

/**
 * Rows are `[a, b, metric, metric back, attributes]`, and `b` may be `LAN`. Among the attributes, `noSid` takes the
 * adjacency SIDs away, as it does a router's node SID. `domain.links` has every way from router to router.
 */
export function domainOf(rows, attributes = () => ({})) {
  const lan = { pseudonode: true, srgb: [], routerId: undefined };
  const plain = rows.map(([a, b, metric, back = metric]) => [a, b, metric, b === LAN ? 0 : back]);
  const domain = new Domain(plain, (number) => (number === LAN ? lan : attributes(number)), 'isis');
  const { routers } = domain;
  const members = rows.filter(([, b]) => b === LAN);
  const counts = new Map();
  const nextLink = (number) =>
    routers.get(number).links[counts.set(number, (counts.get(number) ?? -1) + 1).get(number)];
  domain.links = [];
  for (const [id, [a, b, , , { noSid, ...te } = {}]] of rows.entries()) {
    for (const from of b === LAN ? [a] : [a, b]) {
      const link = Object.assign(nextLink(from), { te: { 'sr-policy': te } });
      const hasSid = !noSid && routers.get(from).srgb.length > 0;
      const common = { ...te, from, interface: link.interface, metric: link.metric, hasSid };
      if (b === LAN) {
        const others = members.filter(([to]) => to !== from);
        link.lanAddresses = Object.fromEntries(others.map(([to]) => [to, `192.0.2.${to}`]));
        link.adjacencySids = others.map(([to]) => ({ label: 15100 + to, lanNeighbor: String(to) }));
        for (const [to, , , , far] of others) {
          const srlgs = [...(te.srlgs ?? []), ...(far?.srlgs ?? [])];
          domain.links.push({ ...common, to, id: 'lan', address: `192.0.2.${to}`, srlgs });
        }
      } else {
        domain.links.push({ ...common, to: from === a ? b : a, id });
      }
      if (!hasSid) link.adjacencySids = [];
    }
  }
  for (const router of routers.values()) {
    if (router.noSid || router.srgb.length === 0) router.prefixes = [];
    if (router.pseudonode) for (const link of router.links) link.adjacencySids = [];
  }
  return domain;
}

/** Every sequence of links that a packet can take from a route, by the label tables of the routers. */
export function branchesOf(domain, at, route, below = [], trail = []) {
  assert.ok(trail.length < 40, 'a loop');
  return route.nextHops.flatMap((hop) => {
    const link = domain.links.find(
      (each) => each.from === at && each.interface === hop.interface && (each.address ?? hop.address) === hop.address,
    );
    const stack = [...hop.labels, ...below];
    while (stack.length > 0) {
      const top = stack.shift();
      const entry = top === 0 ? { action: 'pop' } : domain.at(link.to).label(top);
      assert.ok(entry, `${link.to} does not know the label ${top}`);
      if (entry.action !== 'pop') return branchesOf(domain, link.to, entry, stack, [...trail, link]);
    }
    return [[...trail, link]];
  });
}

function costOf(link, { metric = 'igp' }) {
  return { igp: link.metric, te: link.teMetric ?? link.metric, delay: link.minDelay ?? Infinity }[metric];
}

export const sumOf = (branch, objective) => branch.reduce((sum, link) => sum + costOf(link, objective), 0);

export function admits(domain, link, objective) {
  const { excludeAny = [], includeAny = [], includeAll = [], excludeSrlgs = [], excludeNodes = [] } = objective;
  const has = (bit) => (((link.affinities?.[bit >> 5] ?? 0) >>> (bit % 32)) & 1) === 1;
  const { overload, srgb } = domain.routers.get(link.from);
  return (
    (link.from === 1 || (!overload && srgb.length > 0)) &&
    costOf(link, objective) < Infinity &&
    !excludeAny.some(has) &&
    (includeAny.length === 0 || includeAny.some(has)) &&
    includeAll.every(has) &&
    !link.srlgs?.some((srlg) => excludeSrlgs.includes(srlg)) &&
    !excludeNodes.includes(String(link.to))
  );
}

/** What two paths of this type of disjointness must not share. */
export function risksOf(links, type, endpoint) {
  return links.flatMap(({ id, to, srlgs = [] }) => [
    `link ${id}`,
    ...(type.includes('node') && to !== endpoint ? [`node ${to}`] : []),
    ...(type.includes('srlg') ? srlgs.map((srlg) => `srlg ${srlg}`) : []),
  ]);
}

function shortestBranches(domain, from, to) {
  const all = [];
  const walk = (at, branch) => {
    if (at === to) return all.push(branch);
    if (at !== from && domain.routers.get(at).overload) return;
    for (const link of domain.links) {
      if (link.from === at && link.to !== from && branch.every((each) => each.to !== link.to))
        walk(link.to, [...branch, link]);
    }
  };
  walk(from, []);
  const least = Math.min(...all.map((branch) => sumOf(branch, {})));
  return all.filter((branch) => sumOf(branch, {}) === least);
}

function segmentsFrom(domain, from) {
  const holds = (number, index) => index < (domain.routers.get(number).srgb[0]?.size ?? 0);
  const adjacencies = domain.links
    .filter((link) => link.from === from && (link.hasSid || (from === 1 && link.id !== 'lan')))
    .map((link) => ({ to: link.to, branches: [[link]], labels: Number(from !== 1) }));
  const nodes = [...domain.routers].flatMap(([to, { prefixes, lastHop = 'php' }]) => {
    if (to === from || prefixes.length === 0 || (lastHop !== 'php' && !holds(to, to))) return [];
    const branches = shortestBranches(domain, from, to);
    if (branches.length === 0 || !branches.flat().every((link) => link.from === 1 || holds(link.from, to))) return [];
    const isFree = from === 1 && lastHop === 'php' && branches.every(({ length }) => length === 1);
    return { to, branches, labels: Number(!isFree) };
  });
  return [...adjacencies, ...nodes];
}

/** Every segment list from router 1 that meets an objective and ends at no router twice, the best first. */
export function allLists(domain, endpoint, objective) {
  domain.segments ??= new Map([...domain.routers.keys()].map((from) => [from, segmentsFrom(domain, from)]));
  const most = Math.min(objective.maxDepth ?? 16, domain.routers.get(1).maxSidDepth ?? 16);
  const lists = [];
  const walk = (ends, metric, labels, links) => {
    if (labels > most || metric > (objective.maxMetric ?? Infinity)) return;
    if (ends.at(-1) === endpoint) return lists.push({ score: [metric, labels, ends.length - 1], links });
    for (const segment of domain.segments.get(ends.at(-1))) {
      const taken = segment.branches.flat();
      if (ends.includes(segment.to) || taken.some(({ from, to }) => to === 1 || from === endpoint)) continue;
      if (!taken.every((link) => admits(domain, link, objective))) continue;
      const worst = Math.max(...segment.branches.map((branch) => sumOf(branch, objective)));
      walk([...ends, segment.to], metric + worst, labels + segment.labels, [...links, ...taken]);
    }
  };
  walk([1], 0, 0, []);
  return lists.sort(({ score: a }, { score: b }) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
}
