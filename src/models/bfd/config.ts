/** From ietf-bfd, ietf-bfd-ip-sh and ietf-bfd-ip-mh to intent. */
import type { BfdPath } from '../../bfd/index.js';
import { rfc, type Commit, type Watch } from '../../datastore/index.js';
import type { BfdIntent, ChainUse, ConfiguredSession, SessionChange } from '../../engine/bfd/index.js';
import type { Origin } from '../../engine/transaction.js';
import type { KeysOf } from '../../yang/index.js';
import { multihopEntry, singleHopEntry } from './entries.js';
import { chainUseOf } from './groupings.js';
import { BFD_TYPE, BFD_INTERFACE, MULTIHOP, pathOfEntry, BFD_PROTOCOL, SINGLE_HOP } from './paths.js';
import { readReflector, REFLECTOR } from './reflector.js';

export const WATCHES = {
  protocol: rfc.watch(BFD_PROTOCOL, ['ietf-bfd:bfd', 'ietf-isis:isis', 'ietf-ospf:ospf']),
  singleHop: rfc.watch(SINGLE_HOP),
  multihop: rfc.watch(MULTIHOP),
  interface: rfc.watch(BFD_INTERFACE),
  reflector: REFLECTOR,
};

function readInstances(commit: Commit): BfdIntent['instances'] {
  return commit
    .changes(WATCHES.protocol)
    .filter(({ keys }) => keys[0] === BFD_TYPE)
    .map(({ keys, value }) => ({
      name: keys[1],
      deleted: !value,
      origin: () => commit.pathOf(WATCHES.protocol, keys),
    }));
}

function readSessions<Config extends object>(
  commit: Commit,
  watch: Watch<Config, KeysOf<typeof SINGLE_HOP | typeof MULTIHOP>>,
  type: BfdPath['type'],
  entryOf: (instance: string, config: Config, origin: Origin) => ConfiguredSession,
): SessionChange[] {
  return commit.changes(watch).map(({ keys, value }) => {
    const instance = keys[1];
    const origin = (): string => commit.pathOf(watch, keys);
    return {
      instance,
      path: pathOfEntry(type, keys[2], keys[3]),
      session: value && entryOf(instance, value, origin),
      origin,
    };
  });
}

function readAuthentication(commit: Commit): BfdIntent['authentication'] {
  const interfaces = new Map<string, { use: ChainUse; origin: Origin } | undefined>();
  for (const { keys, value } of commit.changes(WATCHES.interface)) {
    const origin = (): string => commit.pathOf(WATCHES.interface, keys);
    const use = value && chainUseOf(value, origin);
    // A renamed instance deletes the entry under one name and creates it under another, in either order.
    if (value || !interfaces.has(keys[2])) interfaces.set(keys[2], use && { use, origin });
  }
  return interfaces;
}

export function readBfd(commit: Commit): BfdIntent {
  return {
    instances: readInstances(commit),
    sessions: [
      ...readSessions(commit, WATCHES.singleHop, 'single-hop', singleHopEntry),
      ...readSessions(commit, WATCHES.multihop, 'multihop', multihopEntry),
    ],
    authentication: readAuthentication(commit),
    reflector: readReflector(commit),
  };
}
