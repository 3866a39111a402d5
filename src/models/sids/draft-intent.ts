/** The configuration of draft-litkowski-spring-sr-yang-00. */
import { formatPrefix, parsePrefix } from '../../common/address.js';
import type { Commit, Keys, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import { isPrefix, type LastHop, type SidBinding, type SidSource } from '../../sr/sids/binding.js';
import { INTERFACE } from '../interfaces/config.js';
import { DRAFT_INSTANCE } from '../routing/index.js';
import { changedRanges, readRanges, type Bounds } from './blocks.js';
import type { ConfiguredRange } from '../../engine/sids/intent.js';
import { OWN, type BindingChange, type IntentReader, type SidIntent } from './intent.js';
import { isHostPrefix } from './rfc-intent.js';

const SR = `${DRAFT_INSTANCE}/ietf-segment-routing:segment-routing`;
const FAMILIES = ['ipv4', 'ipv6'] as const;
const MPLS = 'ietf-segment-routing:segment-routing-transport-mpls';

const ROOT: Watch = { path: SR, except: ['bindings', 'interfaces'] };
const SRLB: Watch = { path: '/sr-agent-sids:sids/srlb' };
const MAPPINGS: Watch[] = FAMILIES.map((family) => ({ path: `${SR}/bindings/mapping-server/${family}/mapping-entry` }));
const SR_INTERFACE: Watch = { path: `${SR}/interfaces/interface`, except: ['adjacency-sid'] };

type FamilyName = (typeof FAMILIES)[number];

interface PrefixSidData {
  readonly value: number;
  readonly 'value-type': 'index' | 'absolute';
  readonly 'node-flag': boolean;
  readonly 'last-hop-behavior'?: LastHop;
}

interface SrInterfaceData {
  readonly 'prefix-sid'?: Partial<Record<FamilyName, { readonly 'prefix-sid'?: readonly PrefixSidData[] }>>;
}

type InterfaceData = Partial<
  Record<`ietf-ip:${FamilyName}`, { readonly address?: readonly { ip: string; 'prefix-length': number }[] }>
>;

/** The draft puts prefix SIDs on interfaces, so their targets follow the addresses in ietf-ip. */
interface InterfaceSids {
  readonly addresses: InterfaceData | undefined;
  /** By routing instance. */
  readonly sids: ReadonlyMap<string, SrInterfaceData>;
}

export class DraftReader implements IntentReader {
  readonly watches = [ROOT, SRLB, ...MAPPINGS, SR_INTERFACE, INTERFACE];
  private readonly interfaces = new Map<string, InterfaceSids>();

  read(commit: Commit, sourceOf: (instance: string) => SidSource): SidIntent {
    const interfaces = this.changedInterfaces(commit);
    const onInterfaces = [...interfaces].flatMap(([name, next]) => {
      const before = interfaceBindings(commit, name, this.interfaces.get(name), sourceOf);
      const after = interfaceBindings(commit, name, next, sourceOf);
      const gone = before.filter(({ key }) => !after.some((kept) => kept.key === key));
      return [...gone.map((change) => ({ ...change, binding: undefined })), ...after];
    });
    return {
      srgbs: changedSrgbs(commit),
      srlb: changedRanges(commit, SRLB, 'SRLB'),
      bindings: [...MAPPINGS.flatMap((watch) => changedMappings(commit, watch, sourceOf)), ...onInterfaces],
      apply: () => {
        for (const [name, next] of interfaces) {
          if (next.addresses) this.interfaces.set(name, next);
          else this.interfaces.delete(name);
        }
      },
    };
  }

  private changedInterfaces(commit: Commit): Map<string, InterfaceSids> {
    const changed = new Map<string, InterfaceSids>();
    const current = (name: string): InterfaceSids =>
      changed.get(name) ?? this.interfaces.get(name) ?? { addresses: undefined, sids: new Map() };
    for (const { keys, value } of commit.changes<InterfaceData>(INTERFACE)) {
      changed.set(keys[0]!, { ...current(keys[0]!), addresses: value });
    }
    for (const { keys, value } of commit.changes<SrInterfaceData>(SR_INTERFACE)) {
      const [instance, name] = keys as [string, string];
      const sids = new Map(current(name).sids);
      if (value) sids.set(instance, value);
      else sids.delete(instance);
      changed.set(name, { ...current(name), sids });
    }
    return changed;
  }
}

function changedSrgbs(commit: Commit): Map<string, ConfiguredRange[]> {
  const srgbs = new Map<string, ConfiguredRange[]>();
  for (const { keys, value } of commit.changes<{ 'transport-type': string; srgb?: Bounds[] }>(ROOT)) {
    const path = commit.pathOf(ROOT, keys);
    if (value && value['transport-type'] !== MPLS) {
      throw new RpcError({
        tag: 'invalid-value',
        path: `${path}/transport-type`,
        message: `the only transport is ${MPLS}`,
      });
    }
    srgbs.set(keys[0]!, readRanges('SRGB', path, value?.srgb));
  }
  return srgbs;
}

function changedMappings(commit: Commit, watch: Watch, sourceOf: (instance: string) => SidSource): BindingChange[] {
  return commit.changes<{ 'start-sid'?: number; range?: number }>(watch).map(({ keys, value }) => {
    const [instance, target] = keys as [string, string];
    const change = { instance, key: [`${OWN}mapping`, ...keys].join('\0'), path: () => commit.pathOf(watch, keys) };
    if (!value) return { ...change, binding: undefined };
    const sid = value['start-sid'];
    if (sid === undefined) {
      const info = [{ name: 'bad-element', value: 'start-sid' }];
      throw new RpcError({
        tag: 'missing-element',
        path: change.path(),
        message: 'a mapping entry needs a start-sid',
        info,
      });
    }
    const count = value.range ?? 1;
    return {
      ...change,
      binding: { target, algorithm: 0, sid, count, type: 'binding-tlv', source: sourceOf(instance) },
    };
  });
}

/** SIDs go to prefixes in ascending order. SIDs left over go to the last prefix, and so are listed as conflicts. */
function interfaceBindings(
  commit: Commit,
  name: string,
  state: InterfaceSids | undefined,
  sourceOf: (instance: string) => SidSource,
): BindingChange[] {
  return [...(state?.sids ?? [])].flatMap(([instance, data]) =>
    FAMILIES.flatMap((family) => {
      const prefixes = prefixesOf(state?.addresses, family);
      const sids = data['prefix-sid']?.[family]?.['prefix-sid'] ?? [];
      const keys: Keys = [instance, name];
      return sids
        .toSorted((a, b) => a.value - b.value)
        .map((sid, at) => ({
          instance,
          key: [`${OWN}interface`, ...keys, family, sid.value].join('\0'),
          binding: prefixSid(
            sid,
            prefixes[at] ?? prefixes.at(-1) ?? `interface:${name}:${family}:${sid.value}`,
            sourceOf(instance),
          ),
          path: () => `${commit.pathOf(SR_INTERFACE, keys)}/prefix-sid/${family}/prefix-sid[value='${sid.value}']`,
        }));
    }),
  );
}

function prefixesOf(data: InterfaceData | undefined, family: FamilyName): string[] {
  const prefixes = (data?.[`ietf-ip:${family}`]?.address ?? [])
    .filter(({ ip }) => !ip.startsWith('fe80:'))
    .map((address) => parsePrefix(`${address.ip}/${address['prefix-length']}`))
    .sort((a, b) => Number(a.address - b.address));
  return [...new Set(prefixes.map(formatPrefix))];
}

function prefixSid(data: PrefixSidData, target: string, source: SidSource): SidBinding {
  return {
    target,
    algorithm: 0,
    sid: data.value,
    absolute: data['value-type'] === 'absolute',
    count: 1,
    type: 'prefix-sid',
    source,
    lastHop: data['last-hop-behavior'],
    // RFC 8667 §2.1.1.2: only a host prefix can name a node.
    node: data['node-flag'] && (!isPrefix(target) || isHostPrefix(target)),
  };
}
