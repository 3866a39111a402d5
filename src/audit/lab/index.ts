/** Turns a view into the data of a lab file, and says what a lab cannot hold. docs/labs.md explains each key. */
import { each, type Steps } from '../../common/steps.js';
import { sidIndex } from '../../common/units.js';
import { labelAt } from '../../sr/sids/label-block.js';
import { baseOfScope } from '../../sr/topology/topologies.js';
import type { NetworkView } from '../view.js';
import { teSettingsOfWire } from './attributes.js';
import { blocksOf, USUAL_SRGB, type NodeBlocks } from './blocks.js';
import { networkOf, traitOf, type LabNetwork, type LabRouter } from './members.js';
import { nodesOf, withDefaults, type WrittenSettings } from './nodes.js';
import { Caveats } from './caveats.js';
import { flexAlgosOf } from './flex-algos.js';
import { holdingsOf } from './prefixes.js';
import { areaTypesOf, scopeSettingOf } from './scopes.js';
import { nameOfWire, wiresOf, type Wire, type WireEnd } from './wires.js';

export interface LearnedLab {
  /** Undefined if the view has no router for it. */
  readonly lab: WrittenSettings | undefined;
  /** What the view lacks, and then what the lab lacks of the view. */
  readonly caveats: readonly string[];
}

const USUAL_METRIC = 10;

export function* labOf(view: NetworkView): Steps<LearnedLab> {
  const caveats = new Caveats();
  const trimmed = (reason: string): string => reason.replace(/\.$/, '');
  for (const reason of view.blind)
    caveats.add(`The node is blind, so routers or SIDs may be missing: ${trimmed(reason)}`);
  for (const reason of view.unseen) caveats.add(`Unseen: ${trimmed(reason)}`);
  const network = yield* networkOf(view, caveats);
  const { igp, members, scopes } = network;
  for (const { name } of scopes.filter(({ partial }) => partial))
    caveats.add('Routers or links are missing from', name);
  if (members.length === 0) return { lab: undefined, caveats: caveats.sentences() };

  const wires = yield* wiresOf(network, caveats);
  const [links, lans] = [wires.filter(({ isLan }) => !isLan), wires.filter(({ isLan }) => isLan)];
  const ends = new Map(members.map((member): [LabRouter, [WireEnd, Wire][]] => [member, []]));
  for (const wire of [...links, ...lans]) for (const end of wire.ends) ends.get(end.member)!.push([end, wire]);
  // A static node without an SRGB has this node's.
  const own = members.map((member) => traitOf(member, 'local') && traitOf(member, 'srgb')).find(Boolean);
  const fallback = igp !== 'static' ? undefined : own && own.length > 0 ? own : USUAL_SRGB;
  const blocks = new Map<LabRouter, NodeBlocks | undefined>();
  const unusual = new Set<LabRouter>();
  yield* each(
    ends,
    ([member, all]) => {
      const found = blocksOf(
        member,
        all.map(([end, wire]) => [end, wire.ends.length - 1]),
        fallback,
        caveats,
      );
      blocks.set(member, found);
      if (found && !hasUsualLabels(all, found, caveats)) unusual.add(member);
    },
    8,
  );

  const holdings = yield* holdingsOf(view, network, caveats);
  const nodes = yield* nodesOf(network, wires, blocks, holdings, caveats);
  const flexAlgos = yield* flexAlgosOf(network, (member) => blocks.get(member) !== undefined, holdings, caveats);
  for (const [at, member] of members.entries()) nodes[at]!['flex-algos'] = flexAlgos.ofNodes.get(member);
  const namer = wireNamer(network);
  const written: WrittenSettings[] = [];
  yield* each([...links, ...lans], (wire) => written.push(settingsOf(wire, network, namer(wire), unusual, caveats)));
  const [linkDefaults, ...all] = withDefaults(written, ['metric', 'protected', 'area', 'level']);
  const [nodeDefaults, ...settings] = withDefaults(nodes, [
    'srgb',
    'srlb',
    'max-sid-depth',
    'readable-label-depth',
    'entropy-capable',
    'level',
    'area',
  ]);
  const short = all.map((wire) => (Object.keys(wire).length === 1 ? wire.between : wire));
  const unlessEmpty = <Value extends object>(value: Value): Value | undefined =>
    Object.keys(value).length > 0 ? value : undefined;
  const lab = {
    igp,
    'multi-topology': (igp === 'isis' && scopes.some(({ name }) => baseOfScope(name) !== name)) || undefined,
    areas: unlessEmpty(areaTypesOf(network)),
    'flex-algos': unlessEmpty(flexAlgos.algorithms),
    'node-defaults': unlessEmpty(nodeDefaults),
    'link-defaults': unlessEmpty(linkDefaults),
    nodes: Object.fromEntries(members.map(({ name }, at) => [name, settings[at]])),
    links: unlessEmpty(short.slice(0, links.length)),
    lans: unlessEmpty(short.slice(links.length)),
  };
  return { lab, caveats: caveats.sentences() };
}

/** Whether the lab gives the node's adjacencies the labels that they have, without being told. */
function hasUsualLabels(ends: readonly [WireEnd, Wire][], { srlb }: NodeBlocks, caveats: Caveats): boolean {
  const sets = ends.flatMap(([end, wire]) =>
    wire.ends.filter((far) => far !== end).map((far) => end.labels.get(far.member)),
  );
  if (sets.some((set) => !set?.size))
    caveats.add('Adjacencies without a label get one from the SRLB, on', ends[0]![0].member.name);
  return sets.every((set, at) => !set?.size || (set.size === 1 && set.has(labelAt(srlb, sidIndex(at))!)));
}

/** A name only where the lab's own would clash: its second link to B is `to-B-2`, and there may be a node `B-2`. */
function wireNamer({ members }: LabNetwork): (wire: Wire) => string | undefined {
  const names = new Set(members.map(({ name }) => name));
  const counts = new Map<string, number>();
  let given = 0;
  return ({ isLan, ends }) => {
    const key = isLan ? '' : ends.map(({ member }) => member.name).join(' ');
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    const usual = isLan ? [`lan${count}`] : count > 1 ? ends.map(({ member }) => `${member.name}-${count}`) : [];
    // No node's name has a dot.
    return usual.some((name) => names.has(name)) ? `net.${++given}` : undefined;
  };
}

function settingsOf(
  wire: Wire,
  network: LabNetwork,
  name: string | undefined,
  unusual: ReadonlySet<LabRouter>,
  caveats: Caveats,
): WrittenSettings {
  const { isLan, ends, backups } = wire;
  const { metric } = ends[0]!;
  const isEven = ends.every((end) => end.metric === metric);
  if (backups.size > 1)
    caveats.add('The adjacency SIDs of a link are all protected or none is. None is on', nameOfWire(wire));
  const sids = ends.flatMap(({ member, labels }): [string, unknown][] => {
    const lists = [...labels].filter(([, { size }]) => size > 0 && unusual.has(member));
    const byNeighbor = lists.map(([far, set]) => [far.name, set.size === 1 ? [...set][0] : [...set]] as const);
    return byNeighbor.length === 0 ? [] : [[member.name, isLan ? Object.fromEntries(byNeighbor) : byNeighbor[0]![1]]];
  });
  return {
    between: ends.map(({ member }) => member.name),
    name,
    metric: isEven && metric !== USUAL_METRIC ? metric : undefined,
    metrics: isEven ? undefined : Object.fromEntries(ends.map((end) => [end.member.name, end.metric])),
    ...teSettingsOfWire(ends.map(({ member, te }) => [member.name, te])),
    ...scopeSettingOf(wire.scopes, network),
    protected: (backups.size === 1 && backups.has(true)) || undefined,
    'adjacency-sids': sids.length > 0 ? Object.fromEntries(sids) : undefined,
  };
}
