/** Reads a lab's flexible algorithms: what each means, who takes part in it, and the SIDs that they get. */
import { MOST_FLEX_ALGOS } from '../igp/index.js';
import { sizeOf } from '../sr/sids/label-block.js';
import { affinitiesIn, srlgsIn } from './attributes.js';
import type { FlexAlgoPlan, Igp, LabPlan, NodePlan } from './plan.js';
import { LAST_INDEX, prefixIn } from './prefixes.js';
import { onlyFor } from './scopes.js';
import type { Field } from './yaml.js';

const DEFINITION_SETTINGS = [
  'priority',
  'metric-type',
  'exclude-any',
  'include-any',
  'include-all',
  'exclude-srlg',
  'prefix-metric',
] as const;

type DefinitionSettings = Partial<Record<(typeof DEFINITION_SETTINGS)[number], Field>>;

interface LabAlgorithm {
  readonly source: Field;
  readonly definition: DefinitionSettings;
  /** What is added to a prefix's index. Undefined if the usual SRGB has no room left. */
  readonly offset: number | undefined;
}

/** The usual SRGB has room for algorithm 0 and for these. */
const OFFSETS = [1000, 2000, 3000, 4000, 5000, 6000, 7000];

export class LabFlexAlgos {
  private readonly algorithms = new Map<number, LabAlgorithm>();
  /** The SIDs that the file does not state. */
  private readonly automatic: { node: NodePlan; algorithm: number; prefix: string; index: number }[] = [];

  constructor(
    field: Field | undefined,
    igp: Igp,
    private readonly affinities: LabPlan['affinities'],
  ) {
    const all = [...entriesOf(onlyFor(field, igp, 'isis', 'ospf', 'ospfv3'))].map(([algorithm, source]) => {
      const { 'index-offset': offset, ...definition } = source.members('index-offset', ...DEFINITION_SETTINGS);
      this.definitionOf(definition);
      return { algorithm, source, definition, stated: offset?.integer(1, LAST_INDEX) };
    });
    const taken = new Set(all.map(({ stated }) => stated));
    for (const { algorithm, source, definition, stated } of all.sort((a, b) => a.algorithm - b.algorithm)) {
      const offset = stated ?? [...OFFSETS.slice(algorithm - 128), ...OFFSETS].find((each) => !taken.has(each));
      taken.add(offset);
      this.algorithms.set(algorithm, { source, definition, offset });
    }
  }

  /** `own` is the node's setting, and `shared` that of `node-defaults`. */
  planFor(node: NodePlan, own: Field | undefined, shared: Field | undefined): FlexAlgoPlan[] {
    const [ofNode, ofAll] = [this.choicesIn(own), this.choicesIn(shared)];
    if (!node.segmentRouting) {
      if (own?.isMap) own.fail(`${node.name} has \`segment-routing: false\`, so it takes part in no algorithm`);
      return [];
    }
    const plans = [...this.algorithms.keys()].flatMap(
      (algorithm) => this.planOne(node, algorithm, ofNode(algorithm) ?? ofAll(algorithm)) ?? [],
    );
    const surplus = plans[MOST_FLEX_ALGOS];
    if (!surplus) return plans;
    const { source } = this.algorithms.get(surplus.algorithm)!;
    return source.fail(`${node.name} can have ${MOST_FLEX_ALGOS} flexible algorithms at most`);
  }

  /** A conflict that the file states may be meant, but one of our own making is not. */
  check(nodes: readonly NodePlan[], mrt: LabPlan['mrt']): void {
    if (this.automatic.length === 0) return;
    const owners = new Map<number, Set<string>>();
    const claim = (index: number | undefined, owner: string): unknown =>
      index !== undefined && owners.set(index, (owners.get(index) ?? new Set<string>()).add(owner));
    for (const index of [mrt?.red, mrt?.blue]) claim(index, 'an MRT tree');
    for (const { prefixes, flexAlgos } of nodes) {
      for (const { prefix, index } of prefixes) claim(index, prefix);
      for (const { algorithm, sids } of flexAlgos)
        for (const [prefix, index] of sids) claim(index, `${prefix} in algorithm ${algorithm}`);
    }
    const mappings = nodes.flatMap((node) => node.mappings);
    for (const { node, algorithm, prefix, index } of this.automatic) {
      const name = `${prefix} in algorithm ${algorithm}`;
      const mapping = mappings.find((each) => each.index <= index && index < each.index + each.range);
      const rival = mapping
        ? `the mapping of ${mapping.prefix}`
        : [...owners.get(index)!].find((each) => each !== name);
      const fault = index >= sizeOf(node.srgb) ? `is beyond the SRGB of ${node.name}` : rival && `${rival} has`;
      if (fault)
        this.algorithms
          .get(algorithm)!
          .source.fail(`${name} would get index ${index}, which ${fault}; set another index-offset`);
    }
  }

  /** True or false for all algorithms, or a map. */
  private choicesIn(field: Field | undefined): (algorithm: number) => Field | undefined {
    if (typeof field?.scalar === 'boolean') return () => field;
    const entries = entriesOf(field);
    for (const [algorithm, entry] of entries)
      if (!this.algorithms.has(algorithm))
        entry.fail(`algorithm ${algorithm} is not under flex-algos at the top of the file`);
    return (algorithm) => entries.get(algorithm);
  }

  private planOne(node: NodePlan, algorithm: number, choice: Field | undefined): FlexAlgoPlan | undefined {
    if (choice && !choice.isMap && !choice.boolean()) return undefined;
    const own = choice?.isMap ? choice.members('participate', 'definition', 'sids') : {};
    const participates = own.participate?.boolean() ?? true;
    const usual = this.algorithms.get(algorithm)!.definition;
    const definition = own.definition?.isMap
      ? this.definitionOf(own.definition.members(...DEFINITION_SETTINGS))
      : (own.definition?.boolean() ?? true)
        ? this.definitionOf(usual)
        : undefined;
    if (!participates)
      own.sids?.fail(`${node.name} does not take part in algorithm ${algorithm}, so it has no SID in it`);
    if (!participates) return definition && { algorithm, participates, definition, sids: new Map() };
    return {
      algorithm,
      participates,
      definition,
      sids: own.sids ? statedSids(node, own.sids) : this.sidsOf(node, algorithm),
    };
  }

  private sidsOf(node: NodePlan, algorithm: number): Map<string, number> {
    const { source, offset } = this.algorithms.get(algorithm)!;
    const sids = new Map<string, number>();
    for (const { prefix, index: plain } of node.prefixes) {
      if (plain === undefined) continue;
      const index =
        plain + (offset ?? source.fail(`all usual offsets are taken; give algorithm ${algorithm} an index-offset`));
      sids.set(prefix, index);
      this.automatic.push({ node, algorithm, prefix, index });
    }
    return sids;
  }

  private definitionOf(settings: DefinitionSettings): FlexAlgoPlan['definition'] {
    const affinities = (field: Field | undefined): ReturnType<typeof affinitiesIn> | undefined =>
      field && affinitiesIn(field, this.affinities);
    return {
      priority: settings.priority?.integer(0, 255),
      'metric-type': settings['metric-type']?.oneOf('igp', 'min-delay', 'te'),
      'exclude-any': affinities(settings['exclude-any']),
      'include-any': affinities(settings['include-any']),
      'include-all': affinities(settings['include-all']),
      'exclude-srlg': settings['exclude-srlg'] && srlgsIn(settings['exclude-srlg']),
      'prefix-metric': settings['prefix-metric']?.boolean(),
    };
  }
}

function entriesOf(field: Field | undefined): Map<number, Field> {
  if (field && !field.isMap && field.scalar !== null)
    field.fail('flex-algos has an entry for each number, such as `128: { metric-type: min-delay }`');
  return new Map(
    field?.entries().map((entry) => {
      const algorithm = /^[1-9]\d\d$/.test(entry.name) ? Number(entry.name) : 0;
      if (algorithm < 128 || algorithm > 255)
        entry.fail(`${JSON.stringify(entry.name)} is no flexible algorithm; their numbers are 128 to 255`);
      return [algorithm, entry];
    }),
  );
}

function statedSids({ name, prefixes }: NodePlan, field: Field): Map<string, number> {
  return new Map(
    field.entries().map((entry) => {
      const prefix = prefixIn(entry, entry.name);
      if (!prefixes.some((each) => each.prefix === prefix)) entry.fail(`${name} has no prefix ${prefix}`);
      return [prefix, entry.integer(0, LAST_INDEX)];
    }),
  );
}
