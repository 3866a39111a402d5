/** The FEC mappings of ietf-spring and of our own list, and their state. */
import { formatPrefix, ipv4FromNumber, parsePrefix } from '../../common/address.js';
import { LAST_LABEL } from '../../common/units.js';
import type { Binding, Commit, Instance, Reporter, StateProvider, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import { policySteering, tunnelSteering } from '../../sr/fib.js';
import type { FecTarget } from '../../sr/paths/prefixes.js';
import { failed } from '../../sr/paths/types.js';
import { entityOf, LABEL_ENTITY } from './label-state.js';
import { only, PATH_MEMBERS, type StateKit } from './route-state.js';
import { indexSegment, readSegments, type SegmentsData } from './segments.js';

const SPRING: Watch = { path: '/ietf-spring:fec-mapping' };
const OWN: Watch = { path: '/sr-agent-paths:fec-mappings/fec-mapping' };

interface SpringData {
  readonly 'fec-prefix': number;
  readonly 'explicit-route'?: readonly number[];
  readonly 'sr-agent-paths:prefix-length': number;
}

interface OwnData {
  readonly prefix: string;
  readonly 'segment-list'?: SegmentsData;
  readonly tunnel?: string;
  readonly policy?: string;
}

interface Mapping {
  readonly prefix: string;
  readonly target: FecTarget;
}

/** One of the two lists. */
class MappingList {
  private readonly byKey = new Map<string, Mapping>();
  readonly keys = new Map<string, string>();

  constructor(readonly statePath: string) {}

  targetOf(prefix: string): FecTarget | undefined {
    return this.byKey.get(this.keys.get(prefix) ?? '')?.target;
  }

  select(key: string | undefined): [key: string, mapping: Mapping][] {
    const { byKey } = this;
    return only(key, byKey.keys(), (each) => byKey.has(each)).map((each) => [each, byKey.get(each)!]);
  }

  /** Returns the prefixes that it concerns. */
  set(key: string, mapping: Mapping | undefined): string[] {
    const former = this.byKey.get(key);
    if (former) this.keys.delete(former.prefix);
    if (mapping) this.keys.set(mapping.prefix, key);
    if (mapping) this.byKey.set(key, mapping);
    else this.byKey.delete(key);
    return [former, mapping].flatMap((each) => each?.prefix ?? []);
  }
}

export class FecMappings implements Binding {
  readonly watches = [SPRING, OWN];
  readonly state: readonly StateProvider[];
  private readonly spring = new MappingList(`${SPRING.path}/sr-agent-paths:state`);
  private readonly own = new MappingList(`${OWN.path}/state`);

  constructor(private readonly kit: StateKit) {
    const entities = kit.provider(LABEL_ENTITY, undefined, ({ keys: [sid] }) => this.entities(sid));
    this.state = [...[this.spring, this.own].flatMap((list) => this.providersOf(list)), entities];
  }

  prepare(commit: Commit): () => void {
    const spring = commit.changes<SpringData>(SPRING).map(({ keys, value }) => ({
      key: keys[0]!,
      mapping: value && readSpring(value, () => commit.pathOf(SPRING, keys)),
    }));
    const own = commit
      .changes<OwnData>(OWN)
      .map(({ keys, value }) => ({ key: keys[0]!, mapping: value && readOwn(value) }));
    return () => {
      const prefixes = [
        ...spring.flatMap(({ key, mapping }) => this.spring.set(key, mapping)),
        ...own.flatMap(({ key, mapping }) => this.own.set(key, mapping)),
      ];
      for (const prefix of prefixes) {
        this.kit.plane.prefixes.map(prefix, this.own.targetOf(prefix) ?? this.spring.targetOf(prefix));
      }
    };
  }

  report(prefixes: Iterable<string>, reporter: Reporter): void {
    for (const prefix of prefixes) {
      for (const { keys, statePath } of [this.spring, this.own]) {
        const key = keys.get(prefix);
        if (key !== undefined) reporter.stateChanged(statePath, [key]);
      }
    }
  }

  /** The pushes in label-entity. A mapping has no SID, so it goes by its fec-prefix, unless a SID could equal that. */
  private entities(wanted: string | undefined): Instance[] {
    return this.spring.select(wanted).flatMap(([key, { prefix, target }]) => {
      const route = this.kit.plane.prefixes.routeOf(prefix, this.own.targetOf(prefix) ?? target);
      if (failed(route) || Number(key) <= LAST_LABEL) return [];
      return { keys: [key], value: { sid: Number(key), ...entityOf(this.kit, 'push', prefix, route) } };
    });
  }

  private providersOf(list: MappingList): StateProvider[] {
    const { kit } = this;
    const { statePath } = list;
    return [
      kit.provider(statePath, ['prefix', ...PATH_MEMBERS], ({ keys: [wanted] }) =>
        list.select(wanted).map(([key, { prefix, target }]) => ({
          keys: [key],
          value: { prefix, ...kit.pathState(kit.plane.prefixes.routeOf(prefix, target)) },
        })),
      ),
      kit.counters(statePath, ({ keys: [wanted] }) =>
        list.select(wanted).map(([key, { prefix }]) => ({ keys: [key], of: { kind: 'fec', prefix } })),
      ),
    ];
  }
}

function readSpring(data: SpringData, path: () => string): Mapping {
  const prefix = `${ipv4FromNumber(data['fec-prefix'])}/${data['sr-agent-paths:prefix-length']}`;
  const network = parsePrefix(prefix);
  if (formatPrefix(network) !== prefix) {
    const message = `${prefix} has bits set beyond its length; the fec-prefix of ${formatPrefix(network)} is ${network.address}`;
    throw new RpcError({ tag: 'invalid-value', path: path(), message });
  }
  return { prefix, target: { segments: data['explicit-route']?.map(indexSegment) ?? [] } };
}

function readOwn({ prefix, tunnel, policy, 'segment-list': list }: OwnData): Mapping {
  if (tunnel !== undefined) return { prefix, target: { steering: tunnelSteering(tunnel) } };
  if (policy !== undefined) return { prefix, target: { steering: policySteering(policy) } };
  return { prefix, target: { segments: readSegments(list) } };
}
