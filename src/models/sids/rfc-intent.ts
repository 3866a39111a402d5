/** The configuration of RFC 9020. */
import { parsePrefix, bitsOf } from '../../common/address.js';
import type { Commit, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { LastHop, SidBinding, SidSource } from '../../sr/sids/binding.js';
import { UNNAMED } from '../routing/index.js';
import { changedRanges } from './blocks.js';
import { OWN, type BindingChange, type IntentReader } from './intent.js';

export const SR_MPLS = '/ietf-routing:routing/ietf-segment-routing:segment-routing/ietf-segment-routing-mpls:sr-mpls';

const SRGB: Watch = { path: `${SR_MPLS}/srgb` };
const SRLB: Watch = { path: `${SR_MPLS}/srlb` };
const LISTS = {
  mapping: { path: `${SR_MPLS}/bindings/mapping-server/policy/entries/mapping-entry` },
  connected: { path: `${SR_MPLS}/bindings/connected-prefix-sid-map/connected-prefix-sid` },
  local: { path: `${SR_MPLS}/bindings/local-prefix-sid/local-prefix-sid` },
};

/** RFC 8665 §8.5: the numbers of the algorithms. */
const ALGORITHMS = new Map([
  ['ietf-segment-routing-common:prefix-sid-algorithm-shortest-path', 0],
  ['ietf-segment-routing-common:prefix-sid-algorithm-strict-spf', 1],
]);

interface PrefixSidData {
  readonly prefix: string;
  readonly algorithm: string;
  readonly 'value-type': 'index' | 'absolute';
  readonly 'start-sid': number;
  readonly range?: number;
  readonly 'last-hop-behavior'?: LastHop;
}

export function isHostPrefix(prefix: string): boolean {
  const { family, length } = parsePrefix(prefix);
  return length === bitsOf(family);
}

function bindingOf(data: PrefixSidData, algorithm: number, source: SidSource, policy: string | undefined): SidBinding {
  const [target, sid, count] = [data.prefix, data['start-sid'], data.range ?? 1];
  const absolute = data['value-type'] === 'absolute';
  if (policy !== undefined) return { target, algorithm, sid, absolute, count, type: 'binding-tlv', source, policy };
  const lastHop = data['last-hop-behavior'];
  return { target, algorithm, sid, absolute, count, type: 'prefix-sid', source, lastHop, node: isHostPrefix(target) };
}

function changesOf(commit: Commit, list: keyof typeof LISTS, source: SidSource): BindingChange[] {
  return commit.changes<PrefixSidData>(LISTS[list]).map(({ keys, value }) => {
    const path = (): string => commit.pathOf(LISTS[list], keys);
    const algorithm = ALGORITHMS.get(keys.at(-1)!);
    if (algorithm === undefined) {
      const message = `the algorithm must be one of ${[...ALGORITHMS.keys()].join(', ')}`;
      throw new RpcError({ tag: 'invalid-value', path: path(), message });
    }
    const policy = list === 'mapping' ? keys[0] : undefined;
    const key = [OWN + list, policy, keys.at(-2), algorithm].join('\0');
    return { instance: UNNAMED, key, binding: value && bindingOf(value, algorithm, source, policy), path };
  });
}

export const rfcReader: IntentReader = {
  watches: [SRGB, SRLB, ...Object.values(LISTS)],
  read(commit, sourceOf) {
    const srgb = changedRanges(commit, SRGB, 'SRGB');
    const lists = ['mapping', 'connected', 'local'] as const;
    return {
      srgbs: new Map(srgb && [[UNNAMED, srgb]]),
      srlb: changedRanges(commit, SRLB, 'SRLB'),
      bindings: lists.flatMap((list) => changesOf(commit, list, sourceOf(UNNAMED))),
    };
  },
};
