/** SRv6 locators that lead to more than one router, or belong to more than one algorithm (RFC 9352 §6, §7). */
import { addressToBigInt, parsePrefix } from '../../common/address.js';
import { each, type Steps } from '../../common/steps.js';
import { addTo } from '../../sr/sids/intervals.js';
import { groupOf } from '../../sr/sids/tally.js';
import type { Srv6Locator } from '../../sr/topology/attributes.js';
import { withoutLevel2Copies } from '../claims.js';
import type { Finding } from '../finding.js';
import type { Appearance, ViewRouter } from '../routers.js';
import { idOf, listed, named, namesOf, sorted, type JudgedDomain, type FindingGroup } from './domain.js';

const KIND = 'duplicate-locator';

interface Owner {
  readonly router: ViewRouter;
  readonly appearance: Appearance;
  readonly locator: Pick<Srv6Locator, 'prefix' | 'algorithm' | 'anycast' | 'sids'>;
}

const routersAmong = (owners: readonly Owner[]): ViewRouter[] => sorted(owners.map(({ router }) => router));
const algorithmsAmong = (owners: readonly Owner[]): number[] =>
  [...new Set(owners.map(({ locator }) => locator.algorithm))].sort((a, b) => a - b);

/** §6: it is anycast if one of them says so. */
const isFaulty = (owners: readonly Owner[]): boolean =>
  algorithmsAmong(owners).length > 1 ||
  (routersAmong(owners).length > 1 && !owners.some(({ locator }) => locator.anycast));

function shared(owners: readonly Owner[]): Finding {
  const [{ prefix }, routers, algorithms] = [owners[0]!.locator, routersAmong(owners), algorithmsAmong(owners)];
  const common = { id: idOf(KIND, prefix), kind: KIND, severity: 'error', routers: namesOf(routers), prefix } as const;
  if (algorithms.length > 1) {
    return {
      ...common,
      message: `The locator ${prefix} of ${named(routers)} is advertised for the algorithms ${listed(algorithms)}. A locator can have only one, so routers ignore it or disagree on its paths.`,
      remedy: `On ${named(routers)}, give each algorithm a locator of its own.`,
    };
  }
  return {
    ...common,
    message: `${named(routers)} have the same locator ${prefix}, and none marks it as anycast. Packets for its SIDs end at whichever is nearest.`,
    remedy: 'Give each of them a locator of its own, or set the A flag if it is anycast.',
  };
}

interface Theft {
  readonly sid: string;
  readonly owner: Owner;
  readonly thief: Owner;
}

function nested({ sid, owner, thief }: Theft): Finding {
  const { prefix } = thief.locator;
  return {
    id: idOf(KIND, prefix, 'nested'),
    kind: KIND,
    severity: 'error',
    routers: [thief.router.name, owner.router.name],
    message: `The locator ${prefix} of ${thief.router.name} lies within ${owner.locator.prefix} of ${owner.router.name}, and draws the packets for that router's SID ${sid}.`,
    remedy: `Give ${thief.router.name} a locator outside ${owner.locator.prefix}.`,
    prefix,
  };
}

/** A longer locator within a shorter one is harmless, as with a summary, unless it covers a SID of that one. */
function* theftsAmong(groups: readonly (readonly Owner[])[]): Steps<Theft[]> {
  const lengthOf = ({ locator: { prefix } }: Owner): number => Number(prefix.slice(prefix.indexOf('/') + 1));
  const lengths = [...new Set(groups.map(([first]) => lengthOf(first!)))].sort((a, b) => b - a);
  if (lengths.length < 2) return [];
  const keyOf = (address: bigint, length: number): string =>
    `${(address >> BigInt(128 - length)).toString(32)}/${length}`;
  const byKey = new Map<string, readonly Owner[]>();
  yield* each(groups, (owners) =>
    byKey.set(keyOf(parsePrefix(owners[0]!.locator.prefix).address, lengthOf(owners[0]!)), owners),
  );
  const thefts = new Map<string, Theft>();
  yield* each(groups.flat(), (owner) => {
    const longer = lengths.filter((length) => length > lengthOf(owner));
    if (longer.length === 0) return;
    const ofLinks = owner.appearance.router.links.flatMap(({ attributes }) => attributes?.srv6Sids ?? []);
    const own = keyOf(parsePrefix(owner.locator.prefix).address, lengthOf(owner));
    for (const { sid } of [...owner.locator.sids, ...ofLinks]) {
      const address = addressToBigInt(sid);
      if (keyOf(address, lengthOf(owner)) !== own) continue;
      const best = longer.map((length) => byKey.get(keyOf(address, length))).find((owners) => owners);
      if (!best || best.some(({ router }) => router === owner.router) || thefts.has(best[0]!.locator.prefix)) continue;
      thefts.set(best[0]!.locator.prefix, { sid, owner, thief: best[0]! });
    }
  });
  return [...thefts.values()];
}

export function* duplicateLocators({ routers }: JudgedDomain): Steps<FindingGroup[]> {
  const byPrefix = new Map<string, Owner[]>();
  yield* each(routers.all, (router) => {
    for (const appearance of router.appearances) {
      const { attributes, ignored } = appearance.router;
      for (const locator of attributes?.locators ?? [])
        if (!locator.readvertised) addTo(byPrefix, locator.prefix, { router, appearance, locator });
      // §7.2: the decoder passes over a locator that one router has with two algorithms.
      for (const { kind, reason, target: prefix, algorithm = 0 } of ignored?.listed ?? []) {
        if (kind !== 'locator' || reason !== 'algorithm-mismatch' || prefix === undefined) continue;
        addTo(byPrefix, prefix, { router, appearance, locator: { prefix, algorithm, anycast: false, sids: [] } });
      }
    }
  });
  const [groups, faulty]: [(readonly Owner[])[], (readonly Owner[])[]] = [[], []];
  yield* each(byPrefix.values(), (all) => {
    const owners = all.length > 1 ? withoutLevel2Copies(all) : all;
    groups.push(owners);
    if (owners.length > 1 && isFaulty(owners)) faulty.push(owners);
  });
  return [groupOf(KIND, faulty, shared), groupOf(KIND, yield* theftsAmong(groups), nested)];
}
