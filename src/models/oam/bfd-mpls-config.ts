/** From ietf-bfd-mpls to intent. */
import { rfc, type Commit, type ValueOf } from '../../datastore/index.js';
import type { OamIntent, PrefixGroupIntent, StandardEgressIntent } from '../../engine/oam/index.js';
import type { Origin } from '../../engine/transaction.js';
import { chainUseOf, timingOf } from '../bfd/groupings.js';
import { BFD } from '../bfd/paths.js';

export const MPLS = rfc.path(BFD, 'ietf-bfd-mpls:mpls');
export const BFD_EGRESS = rfc.watch(`${MPLS}/egress`);
export const GROUP = rfc.watch(`${MPLS}/session-groups/session-group`);

/** The engine keeps these origins, which therefore must not hold on to their commit. */
function lasting(path: string): Origin {
  return () => path;
}

function sessionsOf(
  config: ValueOf<typeof BFD_EGRESS | typeof GROUP>,
  origin: Origin,
): Omit<StandardEgressIntent, 'enabled'> {
  return { timing: timingOf(config), authentication: chainUseOf(config, origin), origin };
}

/** A commit that renames the protocol instance deletes each entry and creates it, in either order. */
export function readBfdMpls(commit: Commit): Pick<OamIntent, 'standardEgress' | 'prefixes'> {
  let standardEgress: OamIntent['standardEgress'];
  for (const { keys, value } of commit.changes(BFD_EGRESS)) {
    if (value)
      standardEgress = { ...sessionsOf(value, lasting(commit.pathOf(BFD_EGRESS, keys))), enabled: value.enabled };
    else standardEgress ??= 'deleted';
  }
  const prefixes = new Map<string, PrefixGroupIntent | undefined>();
  for (const { keys, value } of commit.changes(GROUP)) {
    const group = value && {
      ...sessionsOf(value, lasting(commit.pathOf(GROUP, keys))),
      instance: keys[1],
      demand: value['demand-enabled'],
      adminDown: value['admin-down'],
    };
    prefixes.set(keys[2], group ?? prefixes.get(keys[2]));
  }
  return { standardEgress, prefixes };
}
