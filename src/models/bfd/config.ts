/** From ietf-bfd, ietf-bfd-ip-sh and ietf-bfd-ip-mh to intent. */
import type { Path } from '../../bfd/index.js';
import type { Commit } from '../../datastore/index.js';
import type { BfdIntent, ChainUse, ConfiguredSession, SessionChange } from '../../engine/bfd/index.js';
import type { Origin } from '../../engine/transaction.js';
import { multihopEntry, singleHopEntry, type SessionConfig } from './entries.js';
import { chainUseOf, type AuthConfig } from './groupings.js';
import { BFD_TYPE, INTERFACE, MULTIHOP, pathOfEntry, PROTOCOL, SINGLE_HOP } from './paths.js';

export const WATCHES = {
  protocol: { path: PROTOCOL, except: ['ietf-bfd:bfd', 'ietf-isis:isis', 'ietf-ospf:ospf'] },
  'single-hop': { path: SINGLE_HOP },
  multihop: { path: MULTIHOP },
  interface: { path: INTERFACE },
};

function readInstances(commit: Commit): BfdIntent['instances'] {
  return commit
    .changes(WATCHES.protocol)
    .filter(({ keys }) => keys[0] === BFD_TYPE)
    .map(({ keys, value }) => ({
      name: keys[1]!,
      deleted: !value,
      origin: () => commit.pathOf(WATCHES.protocol, keys),
    }));
}

function readSessions<Config extends SessionConfig>(
  commit: Commit,
  type: Path['type'],
  entryOf: (instance: string, config: Config, origin: Origin) => ConfiguredSession,
): SessionChange[] {
  return commit.changes<Config>(WATCHES[type]).map(({ keys, value }) => {
    const instance = keys[1]!;
    const origin = (): string => commit.pathOf(WATCHES[type], keys);
    return {
      instance,
      path: pathOfEntry(type, keys[2]!, keys[3]!),
      session: value && entryOf(instance, value, origin),
      origin,
    };
  });
}

function readAuthentication(commit: Commit): BfdIntent['authentication'] {
  const interfaces = new Map<string, { use: ChainUse; origin: Origin } | undefined>();
  for (const { keys, value } of commit.changes<AuthConfig>(WATCHES.interface)) {
    const origin = (): string => commit.pathOf(WATCHES.interface, keys);
    const use = value && chainUseOf(value, origin);
    // A renamed instance deletes the entry under one name and creates it under another, in either order.
    if (value || !interfaces.has(keys[2]!)) interfaces.set(keys[2]!, use && { use, origin });
  }
  return interfaces;
}

export function readBfd(commit: Commit): BfdIntent {
  return {
    instances: readInstances(commit),
    sessions: [
      ...readSessions(commit, 'single-hop', singleHopEntry),
      ...readSessions(commit, 'multihop', multihopEntry),
    ],
    authentication: readAuthentication(commit),
  };
}
