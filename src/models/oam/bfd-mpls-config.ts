/** From ietf-bfd-mpls to intent. */
import type { Commit, Watch } from '../../datastore/index.js';
import type { OamIntent, PrefixGroupIntent, StandardEgressIntent } from '../../engine/oam/index.js';
import type { Origin } from '../../engine/transaction.js';
import { chainUseOf, timingOf, type CommonConfig } from '../bfd/groupings.js';
import { BFD } from '../bfd/paths.js';

export const MPLS = `${BFD}/ietf-bfd-mpls:mpls`;
export const EGRESS: Watch = { path: `${MPLS}/egress` };
export const GROUP: Watch = { path: `${MPLS}/session-groups/session-group` };

/** The engine keeps these origins, which therefore must not hold on to their commit. */
function lasting(path: string): Origin {
  return () => path;
}

function sessionsOf(config: CommonConfig, origin: Origin): Omit<StandardEgressIntent, 'enabled'> {
  return { timing: timingOf(config), authentication: chainUseOf(config, origin), origin };
}

/** A commit that renames the protocol instance deletes each entry and creates it, in either order. */
export function readBfdMpls(commit: Commit): Pick<OamIntent, 'standardEgress' | 'prefixes'> {
  let standardEgress: OamIntent['standardEgress'];
  for (const { keys, value } of commit.changes<CommonConfig & { enabled?: boolean }>(EGRESS)) {
    if (value) {
      const egress = { ...sessionsOf(value, lasting(commit.pathOf(EGRESS, keys))), enabled: value.enabled ?? false };
      standardEgress = egress;
    } else standardEgress ??= 'deleted';
  }
  const prefixes = new Map<string, PrefixGroupIntent | undefined>();
  for (const { keys, value } of commit.changes<CommonConfig>(GROUP)) {
    const group = value && {
      ...sessionsOf(value, lasting(commit.pathOf(GROUP, keys))),
      instance: keys[1]!,
      demand: value['demand-enabled'] ?? false,
      adminDown: value['admin-down'] ?? false,
    };
    prefixes.set(keys[2]!, group ?? prefixes.get(keys[2]!));
  }
  return { standardEgress, prefixes };
}
