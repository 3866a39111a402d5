/** Traffic engineering, Flex-Algo and SRv6, as sr-agent-igp shows them. */
import { groupsOf } from '../../sr/topology/affinities.js';
import { attributesFor, STANDARD_APPLICATIONS } from '../../sr/topology/attributes.js';
import type { Affinities, Depth, FlexAlgoDefinition, LinkAttributes } from '../../sr/topology/attributes.js';
import type { RouterAttributes, Srv6AdjacencySid, Srv6Sid, TeAttributes } from '../../sr/topology/attributes.js';
import type { DataAt, State } from '../../yang/index.js';
import { hexString, unique } from './state-parts.js';

type RouterData = State<'/sr-agent-igp:igp/instances/instance/routers/router'>;
type LinkData = DataAt<RouterData, 'link'>;
type TeData = DataAt<LinkData, 'te'>;
type DefinitionData = DataAt<RouterData, 'flex-algo'>;
type LocatorData = DataAt<RouterData, 'srv6/locator'>;

const METRIC_TYPES = ['igp', 'min-delay', 'te'] as const;
/** RFC 8986 §10.2, and RFC 9800 §11.1 for NEXT-CSID. */
const FLAVORS = ['', ' with PSP', ' with USP', ' with PSP & USP'];
const WITH_USD = [' with USD', ' with PSP & USD', ' with USP & USD', ' with PSP, USP & USD'];
const BEHAVIORS = new Map([
  ...['End', 'End.X', 'End.T'].flatMap((name, at) => [
    ...FLAVORS.map((flavor, step) => [1 + 4 * at + step, name + flavor] as const),
    ...WITH_USD.map((flavor, step) => [28 + 4 * at + step, name + flavor] as const),
  ]),
  ...['DX6', 'DX4', 'DT6', 'DT4', 'DT46'].map((name, at) => [16 + at, `End.${name}`] as const),
  [43, 'End with NEXT-CSID'],
  [52, 'End.X with NEXT-CSID'],
]);

const MOST_VALUES = 100_000;

/** For one router. A bit on the wire is an element here, once for each application, so one LSP could fill a reply. */
export class ValueBudget {
  /** The sets of attributes and the definitions that did not fit. */
  leftOut = 0;
  private left = MOST_VALUES;

  fits(masks: readonly (Affinities | undefined)[], others: number): boolean {
    let size = others;
    for (const mask of masks)
      for (let word of mask ?? []) for (; word !== 0 && size <= this.left; word &= word - 1) size++;
    const fits = size <= this.left;
    if (fits) this.left -= size;
    else this.leftOut++;
    return fits;
  }

  holds({ excludeAny, includeAny, includeAll, excludeSrlgs = [], flags }: FlexAlgoDefinition): boolean {
    return this.fits([excludeAny, includeAny, includeAll], excludeSrlgs.length + (flags?.unknown.length ?? 0));
  }
}

export const depthsData = (depths: readonly Depth[] | undefined): RouterData['msd'] =>
  depths?.map(({ type, value }) => ({ type, value }));

export function linkAttributesData(attributes: LinkAttributes, budget: ValueBudget): Partial<LinkData> {
  const { localId, remoteId, depths, legacy, applications, srv6Sids } = attributes;
  const names = applications ? unique([...STANDARD_APPLICATIONS, ...applications.keys()]) : [];
  const fits = (te: TeAttributes): boolean =>
    budget.fits([te.affinities], Object.keys(te).length + (te.srlgs?.length ?? 0));
  return {
    'local-id': localId,
    'remote-id': remoteId,
    msd: depthsData(depths),
    te: legacy && fits(legacy) ? teData(legacy) : undefined,
    application: names.flatMap((name) => {
      const te = attributesFor(attributes, name) ?? {};
      return fits(te) ? { name, ...teData(te) } : [];
    }),
    'srv6-sid': srv6Sids?.map(adjacencySidData),
  };
}

export function routerAttributesData(attributes: RouterAttributes, budget: ValueBudget): Partial<RouterData> {
  const { ipv6TeRouterId, flexAlgos, srv6, locators } = attributes;
  const locator = locators?.map(({ sids, ...rest }): LocatorData => ({ ...rest, sid: sids.map(sidData) }));
  return {
    'ipv6-te-router-id': ipv6TeRouterId,
    'flex-algo': flexAlgos?.flatMap((each) =>
      budget.holds(each) ? { algorithm: each.algorithm, ...definitionData(each) } : [],
    ),
    srv6: (srv6 ?? locator?.[0]) && { capable: srv6 !== undefined, oam: srv6?.oam, locator },
  };
}

function teData(te: TeAttributes): TeData {
  const rate = (bytes: number | undefined): `${bigint}` | undefined =>
    bytes === undefined ? undefined : `${BigInt(Math.round(bytes))}`;
  const { delay, delayRange, loss } = te;
  const measures = Object.entries({ delay, 'min-max-delay': delayRange, loss });
  return {
    'te-metric': te.teMetric,
    affinity: te.affinities && groupsOf(te.affinities),
    srlg: te.srlgs && unique(te.srlgs),
    'max-bandwidth': rate(te.maxBandwidth),
    'max-reservable-bandwidth': rate(te.maxReservableBandwidth),
    unreserved: te.unreservedBandwidth?.map((bytes, priority) => ({ priority, bandwidth: rate(bytes) })),
    'residual-bandwidth': rate(te.residualBandwidth),
    'available-bandwidth': rate(te.availableBandwidth),
    'utilized-bandwidth': rate(te.utilizedBandwidth),
    delay: delay?.value,
    'min-delay': delayRange?.min,
    'max-delay': delayRange?.max,
    'delay-variation': te.delayVariation,
    loss: loss && `${(3 * loss.value) / 1e6}`,
    anomalous: measures.flatMap(([name, measure]) => (measure?.anomalous ? (name as DataAt<TeData, 'anomalous'>) : [])),
  };
}

export function definitionData(definition: FlexAlgoDefinition): Omit<DefinitionData, 'algorithm'> {
  const { metricType, calculationType, priority, excludeSrlgs, flags, unknownSubTlvs } = definition;
  return {
    'metric-type': METRIC_TYPES[metricType] ?? metricType,
    'calculation-type': calculationType,
    priority,
    'exclude-any': definition.excludeAny && groupsOf(definition.excludeAny),
    'include-any': definition.includeAny && groupsOf(definition.includeAny),
    'include-all': definition.includeAll && groupsOf(definition.includeAll),
    'exclude-srlg': excludeSrlgs && unique(excludeSrlgs),
    'prefix-metric': flags?.prefixMetric ?? false,
    'unknown-flag': flags?.unknown,
    'unknown-sub-tlv': unknownSubTlvs?.map(({ type, value }) => ({ type, value: hexString(value) })),
  };
}

function sidData({ sid, behavior, structure }: Srv6Sid): DataAt<LocatorData, 'sid'> {
  return { sid, behavior, 'behavior-name': BEHAVIORS.get(behavior), structure };
}

function adjacencySidData(sid: Srv6AdjacencySid): DataAt<LinkData, 'srv6-sid'> {
  const { algorithm, weight, backup, group, persistent, lanNeighbor: neighbor } = sid;
  return { ...sidData(sid), algorithm, weight, backup, group, persistent, neighbor };
}
