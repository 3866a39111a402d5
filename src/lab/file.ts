/** Turns a lab's file into its plan. */
import { OPTION_KEYS } from '../agent/options.js';
import { labelRange, rangeFault, type LabelBlock } from '../sr/sids/label-block.js';
import { AdjacencyLabels } from './adjacency-labels.js';
import { planAffinityNames } from './attributes.js';
import { LabFlexAlgos } from './flex-algos.js';
import { checkIds, routerIdIn, systemIdIn } from './identity.js';
import { Lanes } from './lanes.js';
import { planLans } from './lans.js';
import { emptyLedger, lowestFree, NODE_NAME, type Ledger, type NodeEntry } from './ledger.js';
import { addLinks, ATTACHMENT_SETTINGS } from './links.js';
import { LabOptionSet, type Circumstances } from './options.js';
import type { AddressBlock } from './addresses.js';
import { partsOf, type Part } from './parts.js';
import type { Igp, LabPlan, NodePlan, PrefixPlan } from './plan.js';
import { LAST_INDEX, lastHopIn, loopbacksOf, planMapping, planPrefix } from './prefixes.js';
import { planReflector } from './sbfd-reflector.js';
import { NODE_SCOPE_SETTINGS, onlyFor, planAreaTypes, planNodeScopes, settleScopes } from './scopes.js';
import { planTiLfa } from './ti-lfa.js';
import type { Field } from './yaml.js';

const MOST_NODES = 250;

const SHARED_SETTINGS = [
  'segment-routing',
  'srgb',
  'srlb',
  'last-hop-behavior',
  'entropy-capable',
  'readable-label-depth',
  'max-sid-depth',
  'gadag-root-priority',
  'overload',
  'sbfd-reflector',
  'ti-lfa',
  'flex-algos',
  ...NODE_SCOPE_SETTINGS,
] as const;
const OWN_SETTINGS = [
  'index',
  'router-id',
  'system-id',
  'port',
  'prefixes',
  'mappings',
  'policies',
  'tunnels',
  'bgp-ls',
] as const;

type SharedSettings = Partial<Record<(typeof SHARED_SETTINGS)[number], Field>>;

/** It notes in the `ledger` what it has numbered. */
export function planLab(
  file: Field,
  addresses: AddressBlock,
  circumstances: Circumstances = { folder: '.', given: {} },
  ledger = emptyLedger(),
): LabPlan {
  const top = file.members(
    'igp',
    'areas',
    'affinities',
    'flex-algos',
    'multi-topology',
    'mrt',
    'ti-lfa',
    'node-defaults',
    'link-defaults',
    'nodes',
    'links',
    'lans',
    ...OPTION_KEYS,
  );
  const igp = top.igp?.oneOf('static', 'isis', 'ospf', 'ospfv3') ?? 'static';
  const defaults = top['node-defaults']?.members(...SHARED_SETTINGS, ...OPTION_KEYS) ?? {};
  const options = new LabOptionSet(top, defaults, circumstances);
  // It is checked even if every node has its own.
  planTiLfa(top['ti-lfa'], igp);
  const affinities = planAffinityNames(top.affinities);
  const flexAlgos = new LabFlexAlgos(top['flex-algos'], igp, affinities);
  const nodes: NodePlan[] = [];
  const listed = top.nodes ?? file.fail('a lab needs nodes, such as `nodes: [A, B]`');
  const parts = partsOf({ ...top, nodes: listed }, ledger);
  for (const part of parts.nodes) {
    const { field, entry } = part;
    const { name } = entry;
    if (!NODE_NAME.test(name))
      field.fail(`${JSON.stringify(name)} is no node name; use up to 32 letters, digits, - and _`);
    // Each node has a directory of its name, and some file systems ignore case.
    if (nodes.some((node) => node.name.toLowerCase() === name.toLowerCase()))
      field.fail(`there is already a node ${name}`);
    if (nodes.length === MOST_NODES) field.fail(`a lab has at most ${MOST_NODES} nodes`);
    entry.number ??= numberFor(name, ledger);
    const node = planNode(part, { 'ti-lfa': top['ti-lfa'], ...defaults }, addresses, igp, options, flexAlgos);
    checkIds(node, nodes, igp);
    nodes.push(node);
  }
  const shared = top['link-defaults']?.members(...ATTACHMENT_SETTINGS) ?? {};
  const labels = new AdjacencyLabels();
  const lab = { igp, affinities, nodes, labels, lanes: new Lanes(parts) };
  addLinks(parts.links, shared, lab, addresses);
  const lans = planLans(parts.lans, shared, lab, addresses);
  for (const [at, node] of nodes.entries()) labels.settle(node, parts.nodes[at]!.entry);
  for (const node of nodes) settleScopes(node, igp);
  const multiTopology = top['multi-topology']?.boolean() ?? false;
  if (multiTopology) onlyFor(top['multi-topology'], igp, 'isis');
  const mrt = top.mrt && planMrt(top.mrt);
  flexAlgos.check(nodes, mrt);
  return {
    igp,
    multiTopology,
    areaTypes: planAreaTypes(top.areas, nodes, igp),
    affinities,
    mrt,
    nodes,
    lans,
  };
}

/** Tunnels and the IGP may still remember a node that has gone, so its number is the last to go to another. */
function numberFor(name: string, ledger: Ledger): number {
  const taken = new Set(ledger.nodes.map(({ number }) => number));
  const former = new Map(ledger.former);
  const used = new Set(former.values());
  const unused = lowestFree(1, (each) => taken.has(each) || used.has(each));
  const number = former.get(name) ?? (unused <= MOST_NODES ? unused : ledger.former[0]![1]);
  ledger.former = ledger.former.filter(([, each]) => each !== number);
  return number;
}

function planNode(
  { field: source, entry }: Part<NodeEntry>,
  defaults: SharedSettings,
  addresses: AddressBlock,
  igp: Igp,
  labOptions: LabOptionSet,
  flexAlgos: LabFlexAlgos,
): NodePlan {
  const [name, number] = [entry.name, entry.number!];
  // In a list of nodes, a node is its name alone.
  const own = source.name === name ? source.members(...OWN_SETTINGS, ...SHARED_SETTINGS, ...OPTION_KEYS) : {};
  const { models = 'rfc', listen, port, ...options } = labOptions.of(name, source, number, own);
  const settings = { ...defaults, ...own };
  const address = addresses.of(number, 0);
  const routerId = own['router-id'] ? routerIdIn(own['router-id']) : address;
  const systemId = onlyFor(own['system-id'], igp, 'isis');
  const segmentRouting = onlyFor(settings['segment-routing'], igp, 'isis', 'ospf', 'ospfv3')?.boolean() ?? true;
  const prefixes = planPrefixes(settings, `${routerId}/32`, segmentRouting ? number : undefined, igp);
  if (!segmentRouting) {
    const indexed = own.prefixes?.entries().find((field) => planPrefix(field, 'php', igp).index !== undefined);
    const index = own.index?.scalar === false ? undefined : own.index;
    const repairs = planTiLfa(own['ti-lfa'], igp) && own['ti-lfa'];
    const misfit = index ?? indexed ?? repairs ?? own.srgb ?? own.srlb ?? own.mappings ?? own['last-hop-behavior'];
    misfit?.fail(`${name} has \`segment-routing: false\`, so it has no SIDs and no label blocks`);
  }
  const blockOf = (field: Field | undefined, first: number, last: number): LabelBlock =>
    !segmentRouting ? [] : field ? planBlock(field) : [labelRange(first, last)];
  const capabilities: NodePlan['capabilities'] = {
    'entropy-capable': settings['entropy-capable']?.boolean(),
    'readable-label-depth': settings['readable-label-depth']?.integer(0, 255),
    'gadag-root-priority': settings['gadag-root-priority']?.integer(0, 255),
    overload: settings.overload?.boolean(),
  };
  const node: NodePlan = {
    name,
    source,
    number,
    address,
    routerId,
    systemId: systemId && systemIdIn(systemId),
    segmentRouting,
    models,
    options,
    host: listen!,
    port,
    srgb: blockOf(settings.srgb, 16000, 23999),
    srlb: blockOf(settings.srlb, 15000, 15999),
    index: prefixes.find(({ prefix }) => prefix === `${routerId}/32`)?.index,
    prefixes: loopbacksOf(prefixes, entry),
    mappings: own.mappings?.entries().map(planMapping) ?? [],
    flexAlgos: [],
    capabilities,
    maxSidDepth: settings['max-sid-depth']?.integer(1, 30),
    tiLfa: segmentRouting ? planTiLfa(settings['ti-lfa'], igp) : undefined,
    links: [],
    lans: [],
    scopes: planNodeScopes(own, defaults, igp),
    config: [...labOptions.config, ...(own.config?.oneOrMore() ?? [])],
    policies: settings.policies?.entries() ?? [],
    tunnels: settings.tunnels?.entries() ?? [],
    bgpLs: settings['bgp-ls'],
    reflector: planReflector(own['sbfd-reflector'], defaults['sbfd-reflector']),
  };
  node.flexAlgos.push(...flexAlgos.planFor(node, own['flex-algos'], defaults['flex-algos']));
  return node;
}

/** `own` is the router id's. It comes from `prefixes` if it is there, and else from `index`. */
function planPrefixes(
  settings: Partial<Record<'index' | 'prefixes' | 'last-hop-behavior', Field>>,
  own: string,
  defaultIndex: number | undefined,
  igp: Igp,
): PrefixPlan[] {
  const lastHop = lastHopIn(settings['last-hop-behavior']) ?? 'php';
  const listed = settings.prefixes?.entries().map((field) => planPrefix(field, lastHop, igp)) ?? [];
  const stated = listed.find(({ prefix }) => prefix === own);
  if (stated) settings.index?.fail(`${own} is under prefixes, so its index goes there`);
  if (stated) return [stated, ...listed.filter((each) => each !== stated)];
  if (settings.index?.scalar === false) return listed;
  return [{ prefix: own, index: settings.index?.integer(0, LAST_INDEX) ?? defaultIndex, lastHop }, ...listed];
}

function planBlock(field: Field): LabelBlock {
  return field.oneOrMore().map((item) => {
    const [, first, last] =
      /^(\d+) ?- ?(\d+)$/.exec(item.text()) ?? item.fail(`${field.name} must be like 16000-23999`);
    const range = labelRange(Number(first), Number(last));
    const fault = rangeFault(range);
    return fault ? item.fail(`${field.name} ${item.text()} ${fault}`) : range;
  });
}

function planMrt(field: Field): LabPlan['mrt'] {
  if (!field.isMap && !field.boolean()) return undefined;
  const sids = field.isMap ? field.members('red-sid', 'blue-sid') : {};
  return { red: sids['red-sid']?.integer(0, LAST_INDEX) ?? 901, blue: sids['blue-sid']?.integer(0, LAST_INDEX) ?? 902 };
}
