/** The flexible algorithms of a lab. Each node gets the definition and the SIDs that its router has. */
import { same } from '../../common/same.js';
import { each, type Steps } from '../../common/steps.js';
import { MOST_FLEX_ALGOS } from '../../igp/index.js';
import { isFlexible } from '../../sr/sids/binding.js';
import { groupsOf, LAST_AFFINITY } from '../../sr/topology/affinities.js';
import type { FlexAlgoDefinition } from '../../sr/topology/attributes.js';
import { objectionTo } from '../../sr/topology/flex-algo.js';
import type { Caveats } from './caveats.js';
import type { LabNetwork, LabRouter } from './members.js';
import { defined, type WrittenSettings } from './nodes.js';
import type { NodePrefixes } from './prefixes.js';

const METRIC_TYPES = ['igp', 'min-delay', 'te'];
const USUAL_PRIORITY = 128;
const MOST_SRLGS = 64;

interface WrittenFlexAlgos {
  /** For the top of the file. */
  readonly algorithms: WrittenSettings;
  readonly ofNodes: ReadonlyMap<LabRouter, WrittenSettings>;
}

const definitionsOf = ({ reports }: LabRouter): FlexAlgoDefinition[] =>
  reports.flatMap(({ router }) => router.attributes?.flexAlgos ?? []);

const algorithmsOf = ({ reports }: LabRouter): number[] =>
  reports.flatMap(({ router }) => router.algorithms ?? []).filter(isFlexible);

export function* flexAlgosOf(
  { igp, members }: LabNetwork,
  hasSids: (member: LabRouter) => boolean,
  holdings: ReadonlyMap<LabRouter, NodePrefixes>,
  caveats: Caveats,
): Steps<WrittenFlexAlgos> {
  const definitions = members.flatMap(definitionsOf).sort((a, b) => b.priority - a.priority);
  const numbers = new Set([...definitions.map(({ algorithm }) => algorithm), ...members.flatMap(algorithmsOf)]);
  const usual = new Map<number, WrittenSettings>();
  for (const algorithm of igp === 'static' ? [] : [...numbers].sort((a, b) => a - b)) {
    const all = definitions.filter((definition) => definition.algorithm === algorithm);
    if (!all.every(isWritable))
      caveats.add('Algorithms with a definition that a lab cannot advertise are left out', String(algorithm));
    else if (usual.size === MOST_FLEX_ALGOS)
      caveats.add(`Only ${MOST_FLEX_ALGOS} flexible algorithms are kept. Left out`, String(algorithm));
    else usual.set(algorithm, all[0] ? settingsOf(all[0]) : {});
  }
  const ofNodes = new Map<LabRouter, WrittenSettings>();
  const write = (member: LabRouter): void => {
    const kept = hasSids(member) ? algorithmsOf(member).filter((algorithm) => usual.has(algorithm)) : [];
    const sids = sidsOf(member, kept, holdings.get(member)!, caveats);
    const entries = Array.from(hasSids(member) ? usual : [], ([algorithm, shared]) => [
      algorithm,
      choiceOf(member, algorithm, shared, sids.get(algorithm), caveats),
    ]);
    if (entries.length > 0) ofNodes.set(member, Object.fromEntries(entries) as WrittenSettings);
  };
  yield* each(members, write, 4);
  return { algorithms: Object.fromEntries(usual), ofNodes };
}

function choiceOf(
  member: LabRouter,
  algorithm: number,
  shared: WrittenSettings,
  sids: WrittenSettings | undefined,
  caveats: Caveats,
): WrittenSettings | false {
  const scopes = member.reports.map(({ router }) => ({
    participates: router.algorithms?.includes(algorithm) ?? false,
    definition: router.attributes?.flexAlgos?.find((definition) => definition.algorithm === algorithm),
  }));
  const participates = scopes.some((scope) => scope.participates);
  const own = scopes.find(({ definition }) => definition)?.definition;
  if (scopes.some((scope) => scope.participates !== participates || !same(scope.definition, own)))
    caveats.add(
      'A node has the same part in an algorithm in all of its levels or areas',
      `${algorithm} on ${member.name}`,
    );
  if (!participates && !own) return false;
  const definition = own ? settingsOf(own) : false;
  return defined({
    participate: participates ? undefined : false,
    definition: same(definition, shared) ? undefined : definition,
    sids,
  });
}

/** By algorithm, and then by prefix. */
function sidsOf(
  member: LabRouter,
  algorithms: readonly number[],
  own: NodePrefixes,
  caveats: Caveats,
): Map<number, WrittenSettings> {
  const sids = new Map(algorithms.map((algorithm): [number, WrittenSettings] => [algorithm, {}]));
  for (const { router } of member.reports) {
    for (const { algorithm, type, target, sid, readvertised } of router.sids) {
      if (!isFlexible(algorithm) || type !== 'prefix-sid') continue;
      const kept = sids.get(algorithm);
      if (kept && own.prefixes.has(target)) kept[target] ??= sid;
      else if (!kept || !(own.passedOn.has(target) || readvertised))
        caveats.add(`SIDs of algorithm ${algorithm} are left out`, `${target} of ${member.name}`);
    }
  }
  return sids;
}

function isWritable(definition: FlexAlgoDefinition): boolean {
  const masks = [definition.excludeAny, definition.includeAny, definition.includeAll];
  const fits = masks.every((mask) => groupsOf(mask ?? []).every((bit) => bit <= LAST_AFFINITY));
  return !objectionTo(definition) && fits && (definition.excludeSrlgs?.length ?? 0) <= MOST_SRLGS;
}

function settingsOf(definition: FlexAlgoDefinition): WrittenSettings {
  const { priority, metricType, excludeAny = [], includeAny = [], includeAll = [], excludeSrlgs, flags } = definition;
  const filled = (values: readonly number[] = []): number[] | undefined =>
    values.length > 0 ? [...new Set(values)] : undefined;
  return defined({
    priority: priority === USUAL_PRIORITY ? undefined : priority,
    'metric-type': metricType === 0 ? undefined : METRIC_TYPES[metricType],
    'exclude-any': filled(groupsOf(excludeAny)),
    'include-any': filled(groupsOf(includeAny)),
    'include-all': filled(groupsOf(includeAll)),
    'exclude-srlg': filled(excludeSrlgs),
    'prefix-metric': flags?.prefixMetric || undefined,
  });
}
