/** What `monitoring: { sbfd: }` on a tunnel or a policy asks of the other nodes of a lab. */
import { isIP, isIPv4 } from 'node:net';
import { hostPrefix, ipv4ToNumber } from '../common/address.js';
import { endsOf } from './changes/uses.js';
import type { LabEdit, LabPart } from './data.js';
import type { Horizons } from './horizon.js';
import type { LabPlan, NodePlan } from './plan.js';
import { reflectorConfig } from './sbfd-reflector.js';
import type { Field } from './yaml.js';

type RemoteNode = LabPart<'/sr-agent-topology:topology/node'>;

interface PlannedReflector {
  readonly discriminators: Set<number>;
  /** Undefined if the node's own `sbfd-reflector` sets it up. */
  readonly sources: Set<string> | undefined;
  domainWide: boolean;
}

/** From the reserved 240.0.0.0/4, so that it is no router's id. */
const FIRST_ANYCAST = 0xf0000001;

const memberOf = (field: Field | undefined, name: string): Field | undefined =>
  field?.isMap ? field.entries().find((each) => each.name === name) : undefined;

const itemsOf = (field: Field | undefined): Field[] => (field?.isList ? field.items() : []);

/** Beyond a border router, no other address of a node leads to its discriminator. */
function namesRouterId(path: Field, { name, routerId }: NodePlan): boolean {
  const named = memberOf(path, 'endpoint') ?? itemsOf(memberOf(path, 'segments')).at(-1);
  return named?.scalar === name || named?.scalar === routerId;
}

/** A value that is wrong is passed over here: the head's datastore refuses it, with its line. */
export class LabReflectors {
  private readonly planned = new Map<NodePlan, PlannedReflector>();
  private readonly anycasts = new Map<string, number>();
  private readonly unlearnable = new Map<Field, number>();

  constructor(
    private readonly lab: LabPlan,
    private readonly horizons: Horizons,
  ) {
    for (const node of lab.nodes) {
      if (!node.reflector) continue;
      const { discriminator } = reflectorConfig(node.reflector, node, (field) => this.addressIn(field) ?? field.text());
      this.planned.set(node, { discriminators: new Set(discriminator), sources: undefined, domainWide: false });
    }
    for (const head of lab.nodes) for (const path of [...head.tunnels, ...head.policies]) this.add(head, path);
  }

  /** The discriminator that the monitor of a tunnel or a policy must be told, as no IGP can bring it to the head. */
  toState(path: Field): number | undefined {
    return this.unlearnable.get(path);
  }

  configOf(node: NodePlan): LabEdit<'both'> | undefined {
    const own = this.planned.get(node);
    const others = this.lab.igp === 'static' ? [...this.planned].filter(([other]) => other !== node) : [];
    if (!own?.sources && !own?.domainWide && others.length === 0) return undefined;
    const remote = others.map(([{ name }, { discriminators }]): RemoteNode => {
      return { name, 'sbfd-discriminator': [...discriminators] };
    });
    return {
      'sr-agent-bfd:sbfd': own?.sources && {
        reflector: {
          discriminator: [...own.discriminators],
          address: [node.address],
          'allowed-source': [...own.sources],
        },
      },
      'sr-agent-igp:igp': own?.domainWide ? { 'sbfd-flooding-scope': 'domain' } : undefined,
      'sr-agent-topology:topology': remote.length > 0 ? { node: remote } : undefined,
    };
  }

  private add(head: NodePlan, path: Field): void {
    const monitoring = memberOf(path, 'monitoring');
    const sbfd = memberOf(monitoring, 'sbfd');
    if (!sbfd) return;
    const source = this.addressIn(memberOf(monitoring, 'source-address')) ?? head.address;
    const given = this.discriminatorIn(memberOf(sbfd, 'remote-discriminator'));
    const { ends, anycast } = this.farEndsOf(head, path);
    for (const end of ends) {
      if (memberOf(end.source, 'sbfd-reflector')?.scalar === false) continue;
      const reflector = this.planned.get(end) ?? { discriminators: new Set(), sources: new Set(), domainWide: false };
      const [stated] = reflector.sources ? [] : reflector.discriminators;
      const discriminator = stated ?? given ?? anycast ?? ipv4ToNumber(end.routerId);
      this.planned.set(end, reflector);
      reflector.discriminators.add(discriminator);
      reflector.sources?.add(hostPrefix(source));
      if (given !== undefined || !this.horizons.isBeyondBorder(end, head)) continue;
      if (!anycast && namesRouterId(path, end) && this.floods(end, head)) reflector.domainWide = true;
      else this.unlearnable.set(path, discriminator);
    }
  }

  /** The nodes of an anycast address get one discriminator, which none of them has alone. */
  private farEndsOf(head: NodePlan, path: Field): { ends: readonly NodePlan[]; anycast?: number } {
    const { nodes } = this.lab;
    const named = memberOf(path, 'endpoint') ?? memberOf(path, 'egress');
    const address = this.addressIn(named);
    const lists = itemsOf(memberOf(path, 'candidate-path')).flatMap((each) => itemsOf(memberOf(each, 'segment-list')));
    const groups =
      named && address !== '0.0.0.0' && address !== '::'
        ? [
            nodes.filter(
              ({ name, routerId, prefixes }) =>
                name === named.scalar ||
                routerId === address ||
                prefixes.some(({ prefix, index }) =>
                  address ? prefix === hostPrefix(address) : index === named.scalar,
                ),
            ),
          ]
        : [path, ...lists].map((each) => endsOf(itemsOf(memberOf(each, 'segments')), head, nodes));
    const shared = groups.find(({ length }) => length > 1);
    return { ends: [...new Set(groups.flat())], anycast: shared && this.discriminatorOfAll(shared) };
  }

  private discriminatorOfAll(nodes: readonly NodePlan[]): number {
    const key = nodes.map(({ name }) => name).join();
    if (!this.anycasts.has(key)) this.anycasts.set(key, FIRST_ANYCAST + this.anycasts.size);
    return this.anycasts.get(key)!;
  }

  /** Whether what `end` floods through the domain comes to `head`. */
  private floods(end: NodePlan, head: NodePlan): boolean {
    if (this.lab.igp === 'isis') return this.horizons.of(head).some(({ owner }) => owner === end);
    return [end, head].every(({ scopes }) => scopes.all.some((area) => !this.lab.areaTypes.has(area)));
  }

  /** `$(A)` stands for the address of node A. */
  private addressIn(field: Field | undefined): string | undefined {
    const text = field?.scalar;
    if (typeof text !== 'string') return undefined;
    return isIP(text) ? text : this.lab.nodes.find(({ name }) => text === `$(${name})`)?.address;
  }

  private discriminatorIn(field: Field | undefined): number | undefined {
    const address = this.addressIn(field);
    const value = address !== undefined && isIPv4(address) ? ipv4ToNumber(address) : field?.scalar;
    return typeof value === 'number' && Number.isInteger(value) && value > 0 && value < 2 ** 32 ? value : undefined;
  }
}
