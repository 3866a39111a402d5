/** Prefix SIDs that are given to interfaces (draft-litkowski-spring-sr-yang-00), whose targets follow the addresses. */
import { familyOf, formatPrefix, parsePrefix, type Family } from '../../common/address.js';
import { each, type Steps } from '../../common/steps.js';
import { isHostPrefix, isPrefix } from '../../sr/sids/binding.js';
import { put, type Changes } from '../changes.js';
import { OWN, type BindingIntent, type InterfaceSid, type InterfaceSidsIntent } from './intent.js';

/** The configured addresses of the interfaces that a commit changes, as `address/length`. */
export type AddressChanges = Changes<{ readonly addresses: readonly string[] }>;

interface Entry {
  /** Undefined if there is no such interface. */
  readonly addresses: readonly string[] | undefined;
  /** By routing instance. */
  readonly sids: ReadonlyMap<string, readonly InterfaceSid[]>;
}

export interface InterfaceSidsPlan {
  readonly entries: ReadonlyMap<string, Entry>;
  readonly bindings: readonly BindingIntent[];
}

const FAMILIES = [4, 6] as const;
const NOTHING: Entry = { addresses: undefined, sids: new Map() };

export class InterfaceSids {
  private readonly entries = new Map<string, Entry>();

  *plan(intents: readonly InterfaceSidsIntent[], interfaces: AddressChanges | undefined): Steps<InterfaceSidsPlan> {
    const entries = new Map<string, Entry>();
    const current = (name: string): Entry => entries.get(name) ?? this.entries.get(name) ?? NOTHING;
    yield* each(interfaces ?? [], ([name, changed]) => {
      entries.set(name, { addresses: changed?.addresses, sids: current(name).sids });
    });
    yield* each(intents, ({ instance, interface: name, sids: given }) => {
      const sids = new Map(current(name).sids);
      put(sids, instance, given);
      entries.set(name, { addresses: current(name).addresses, sids });
    });
    const bindings: BindingIntent[] = [];
    yield* each(entries, ([name, entry]) => {
      const former = this.entries.get(name) ?? NOTHING;
      if (entry.sids.size === 0 && former.sids.size === 0) return;
      const after = bindingsOf(name, entry);
      const gone = bindingsOf(name, former).filter(({ key }) => !after.some((kept) => kept.key === key));
      bindings.push(...gone.map((intent) => ({ ...intent, binding: undefined })), ...after);
    });
    return { entries, bindings };
  }

  apply({ entries }: InterfaceSidsPlan): Steps {
    return each(entries, ([name, entry]) => put(this.entries, name, entry.addresses && entry));
  }
}

/** The SIDs of each algorithm go to prefixes in ascending order. Those left over go to the last, and so conflict. */
function bindingsOf(name: string, { addresses = [], sids }: Entry): BindingIntent[] {
  return [...sids].flatMap(([instance, given]) =>
    FAMILIES.flatMap((family) => {
      const prefixes = prefixesOf(addresses, family);
      const counts = new Map<number, number>();
      return given
        .filter((one) => one.family === family)
        .sort((a, b) => a.sid - b.sid)
        .map(({ sid, absolute, lastHop, node: isNode, origin, algorithm = 0 }): BindingIntent => {
          const at = counts.get(algorithm) ?? 0;
          counts.set(algorithm, at + 1);
          const target = prefixes[at] ?? prefixes.at(-1) ?? `interface:${name}:ipv${family}:${sid}`;
          // RFC 8667 §2.1.1.2: only a host prefix can name a node.
          const node = isNode && (!isPrefix(target) || isHostPrefix(target));
          return {
            instance,
            key: [`${OWN}interface`, instance, name, family, sid].join('\0'),
            binding: { target, algorithm, sid, absolute, count: 1, type: 'prefix-sid', lastHop, node },
            origin,
          };
        });
    }),
  );
}

function prefixesOf(addresses: readonly string[], family: Family): string[] {
  const prefixes = addresses
    .filter((address) => familyOf(address) === family && !address.startsWith('fe80:'))
    .map(parsePrefix)
    .sort((a, b) => Number(a.address - b.address));
  return [...new Set(prefixes.map(formatPrefix))];
}
