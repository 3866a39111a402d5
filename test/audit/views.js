/** Small networks for the rules. */
import { audit, sidsOf } from '#dist/audit/index.js';
import { atOnce } from '#dist/common/steps.js';
import { labelRange } from '#dist/sr/index.js';

export const block = (lower, upper) => [labelRange(lower, upper)];

export const prefixSid = (target, sid, more) => ({ target, algorithm: 0, sid, count: 1, type: 'prefix-sid', ...more });

/**
 * A sound scope from links such as 'A-B B-C:20'. The nth router by name has 192.0.2.n/32 with index n.
 * `changes` has, by name, the members to replace, or a function from the router to those.
 */
export function scopeOf(links, changes = {}, name = 'level-2') {
  const edges = links.split(' ').map((link) => link.split(/[-:]/));
  const names = [...new Set(edges.flatMap(([a, b]) => [a, b]))].sort();
  const routers = names.map((id, at) => {
    const prefix = `192.0.2.${at + 1}/32`;
    const router = {
      name: id,
      routerId: `192.0.2.${at + 1}`,
      srgb: block(16000, 23999),
      srlb: block(15000, 15999),
      algorithms: [0],
      links: edges
        .filter(([a, b]) => a === id || b === id)
        .map(([a, b, metric = 10]) => ({ to: a === id ? b : a, metric: Number(metric) })),
      prefixes: [{ prefix, metric: 0, node: true }],
      sids: [prefixSid(prefix, at + 1, { node: true })],
    };
    return [id, { ...router, ...(typeof changes[id] === 'function' ? changes[id](router) : changes[id]) }];
  });
  return { name, routers: new Map(routers) };
}

export function viewOf(scopes, source) {
  const sources = [{ name: 'core', protocol: 'isis', via: 'igp', scopes: [scopes].flat(), ...source }];
  return { sources, sids: atOnce(sidsOf(sources)), blind: [], unseen: [] };
}

export const findingsOf = (view) => [...atOnce(audit(view))];
