/** The protected-routes, unprotected-routes and protection-statistics of RFC 9130 and RFC 9129, from the label table. */
import { familyOf } from '../../common/address.js';
import { rfc, type ModelReporter, type StateProvider } from '../../datastore/index.js';
import { clientOf, type Igps, type InstanceName } from '../../engine/igp/index.js';
import type { InterfaceTable } from '../../engine/interfaces/index.js';
import type { Paths } from '../../engine/paths/index.js';
import type { RepairKind, RepairOutcome } from '../../sr/labels/index.js';
import type { LabelBinding } from '../../sr/paths/types.js';
import type { KeysOf } from '../../yang/index.js';
import { RouteState } from '../paths/route-state.js';
import { ISIS, OSPF } from './paths.js';
import { matches } from './state-parts.js';

type Route = LabelBinding & { readonly repair: RepairOutcome };
type Wanted = readonly (string | undefined)[];
type FamilyName = (typeof FAMILIES)[number];
type Avoided = 'link' | 'node' | 'srlg';

const FAMILIES = ['ipv4', 'ipv6'] as const;
/** RFC 9902 puts TI-LFA under lfa, and gives it no identity as a method. */
const ISIS_METHOD = 'ietf-isis:frr-protection-method-lfa';
const OSPF_METHOD = 'ti-lfa';
const ISIS_TYPES = {
  'equal-cost': 'ietf-isis:frr-alternate-type-equal-cost',
  'ti-lfa': 'ietf-isis:frr-alternate-tilfa',
  mrt: 'ietf-isis:frr-alternate-mrt',
} as const;
/** The key of an alternate that is known by its MAC address alone. */
const UNNUMBERED = '0.0.0.0';

const familyIn = ({ target }: Route): FamilyName => `ipv${familyOf(target)}`;

interface Alternate {
  readonly keys: readonly [FamilyName, string, string];
  readonly kind: RepairKind;
  readonly avoided: readonly Avoided[];
  readonly value: {
    readonly 'address-family': FamilyName;
    readonly prefix: string;
    readonly alternate: string;
    readonly best: boolean;
    readonly 'alternate-metric-1': number | undefined;
  };
}

/** The routes of one instance. Those of a flexible algorithm are only in the label table, as these lists have no key for it. */
class InstanceRoutes<Above extends readonly string[]> {
  constructor(
    readonly keys: Above,
    private readonly instance: InstanceName,
    private readonly state: RouteState,
  ) {}

  *alternates(): Iterable<Alternate> {
    for (const route of this.routes()) {
      const { target: prefix, nextHops, backups, protection } = route;
      const { kind, srlg, cost } = route.repair;
      if (!kind) continue;
      const avoided = (['node', 'link', 'srlg'] as const).filter(
        (each) => each === 'link' || (each === 'node' ? protection === 'node' : srlg),
      );
      const hops = backups?.length ? backups : nextHops;
      const metric = cost !== undefined && cost < 2 ** 32 ? cost : undefined;
      for (const alternate of new Set(hops.map((hop) => this.state.addressOf(hop) ?? UNNUMBERED))) {
        const family = familyIn(route);
        const value = { 'address-family': family, prefix, alternate, best: true, 'alternate-metric-1': metric };
        yield { keys: [family, prefix, alternate], kind, avoided, value };
      }
    }
  }

  *unprotected(): Iterable<{
    keys: readonly [...Above, FamilyName, string];
    value: Pick<Alternate['value'], 'address-family' | 'prefix'>;
  }> {
    for (const route of this.routes()) {
      const [family, prefix] = [familyIn(route), route.target];
      if (!route.repair.kind)
        yield { keys: [...this.keys, family, prefix], value: { 'address-family': family, prefix } };
    }
  }

  /** One that is protected against its next router is protected against its link too, and counts in both. */
  totals(): { family: FamilyName; total: number; link: number; node: number }[] {
    const totals = FAMILIES.map((family) => ({ family, total: 0, link: 0, node: 0 }));
    for (const route of this.routes()) {
      const counts = totals[FAMILIES.indexOf(familyIn(route))]!;
      counts.total++;
      if (route.repair.kind) counts.link++;
      if (route.repair.kind && route.protection === 'node') counts.node++;
    }
    return totals.filter(({ total }) => total > 0);
  }

  private *routes(): Iterable<Route> {
    const { labels, coverage } = this.state.paths.plane.table;
    const source = clientOf(this.instance);
    if (!coverage.rows.some(({ instance }) => instance === source)) return;
    // A prefix may have a SID for strict SPF too, with the same route.
    const seen = new Set<string>();
    for (const label of [...labels.keys()]) {
      const binding = labels.get(label);
      if (binding?.type !== 'prefix' || binding.repair?.instance !== source || binding.repair.algorithm > 1) continue;
      if (!seen.has(binding.target)) yield binding as Route;
      seen.add(binding.target);
    }
  }
}

export function protectionState(
  igps: Igps,
  paths: Paths,
  interfaces: InterfaceTable,
  reporter: ModelReporter,
): StateProvider[] {
  const state = new RouteState(paths, interfaces);
  const chosen = <Above extends readonly string[]>(
    views: readonly { readonly instance: InstanceName }[],
    keysOf: (instance: InstanceName) => Above,
    wanted: Wanted,
  ): InstanceRoutes<Above>[] =>
    views
      .map(({ instance }) => new InstanceRoutes(keysOf(instance), instance, state))
      .filter(({ keys }) => matches(keys, wanted));
  const providers = [
    ...isisProviders((wanted) => chosen(igps.isis(), ({ name }) => ['ietf-isis:isis', name] as const, wanted)),
    ...ospfProviders((wanted) =>
      chosen(
        igps.ospf(),
        ({ protocol, name }) => [`ietf-ospf:${protocol === 'ospf' ? 'ospfv2' : 'ospfv3'}`, name] as const,
        wanted,
      ),
    ),
  ];
  let wasOn = false;
  paths.changed.on(({ labels }) => {
    const isOn = paths.plane.table.coverage.rows.length > 0;
    if (labels.size > 0 && (isOn || wasOn)) for (const { path } of providers) reporter.stateChanged(path);
    wasOn = isOn;
  });
  return providers.map((each) => ({ ...each, read: (query) => paths.whenSettled(() => each.read(query)) }));
}

function isisProviders(chosen: (wanted: Wanted) => InstanceRoutes<KeysOf<typeof ISIS>>[]): StateProvider[] {
  return [
    rfc.state(`${ISIS}/protected-routes/address-family-stats`, 'all', function* (query) {
      for (const routes of chosen(query.keys)) {
        for (const { keys, kind, avoided, value } of routes.alternates()) {
          const types = avoided.map((each) => `ietf-isis:frr-protection-available-${each}-type` as const);
          yield {
            keys: [...routes.keys, ...keys] as const,
            value: {
              ...value,
              'alternate-type': ISIS_TYPES[kind],
              'protection-available': { 'protection-types': types },
            },
          };
        }
      }
    }),
    rfc.state(`${ISIS}/unprotected-routes/prefixes`, 'all', function* (query) {
      for (const routes of chosen(query.keys)) yield* routes.unprotected();
    }),
    rfc.state(`${ISIS}/protection-statistics`, 'all', function* (query) {
      for (const routes of chosen(query.keys)) {
        const stats = routes.totals().map(({ family, total, link, node }) => ({
          ...totalsData(family, total, link),
          'link-protected-routes': link,
          'node-protected-routes': node,
        }));
        const value = { 'frr-protection-method': ISIS_METHOD, 'address-family-stats': stats } as const;
        if (stats.length > 0) yield { keys: [...routes.keys, ISIS_METHOD] as const, value };
      }
    }),
  ];
}

function ospfProviders(chosen: (wanted: Wanted) => InstanceRoutes<KeysOf<typeof OSPF>>[]): StateProvider[] {
  return [
    rfc.state(`${OSPF}/statistics/protected-routes/address-family-stats`, 'all', function* (query) {
      for (const routes of chosen(query.keys)) {
        for (const { keys, kind, avoided, value } of routes.alternates()) {
          const bits = avoided.map((each) => `${each}-protect`).join(' ');
          yield {
            keys: [...routes.keys, ...keys] as const,
            value: { ...value, 'alternate-type': kind, 'protection-available': bits },
          };
        }
      }
    }),
    rfc.state(`${OSPF}/statistics/unprotected-routes/address-family-stats`, 'all', function* (query) {
      for (const routes of chosen(query.keys)) yield* routes.unprotected();
    }),
    rfc.state(`${OSPF}/statistics/protection-statistics`, 'all', function* (query) {
      for (const routes of chosen(query.keys)) {
        const stats = routes.totals().map(({ family, total, link, node }) => ({
          ...totalsData(family, total, link),
          'linkprotected-routes': link,
          'nodeprotected-routes': node,
        }));
        const value = { 'frr-protection-method': OSPF_METHOD, 'address-family-stats': stats };
        if (stats.length > 0) yield { keys: [...routes.keys, OSPF_METHOD] as const, value };
      }
    }),
  ];
}

function totalsData(
  family: FamilyName,
  total: number,
  covered: number,
): Pick<Alternate['value'], 'address-family'> & Record<`${'total' | 'protected' | 'unprotected'}-routes`, number> {
  return {
    'address-family': family,
    'total-routes': total,
    'protected-routes': covered,
    'unprotected-routes': total - covered,
  };
}
