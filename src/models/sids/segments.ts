/** ietf-spring's segments. */
import type { Steps } from '../../common/steps.js';
import { both, type Commit, type StateProvider, type ValueOf } from '../../datastore/index.js';
import type { SegmentIntent, Sids, SidsIntent } from '../../engine/sids/index.js';
import type { Origin } from '../../engine/transaction.js';
import { SEGMENT_TARGET } from '../../sr/sids/segments.js';
import { RpcError } from '../../yang/index.js';
import { tableOf } from '../changes.js';

export const SEGMENT = both.watch('/ietf-spring:segment');

export function readNamedSegments(commit: Commit): Steps<SidsIntent['segments']> {
  return tableOf(commit, SEGMENT, ({ keys, value }) => value && segmentOf(value, () => commit.pathOf(SEGMENT, keys)));
}

function segmentOf(data: ValueOf<typeof SEGMENT>, origin: Origin): SegmentIntent {
  const { name, type, scope, 'sr-agent-sids:prefix': prefix, 'sr-agent-sids:requested-sid': requested } = data;
  const flags = new Set((data['prefix-flag'] ?? data['adjacency-flag'])?.split(' '));
  const refuse = (message: string): never => {
    throw new RpcError({ tag: 'invalid-value', path: origin(), message });
  };
  if (flags.has('L') && scope === 'global') refuse('the L flag marks a local segment, but the scope is global');
  if (flags.has('N') && type === 'anycast')
    refuse('the N flag marks a single node, so an anycast segment cannot have it');
  const lastHop = flags.has('E') ? 'explicit-null' : flags.has('P') ? 'no-php' : 'php';
  const target = scope === 'global' && prefix !== undefined ? prefix : SEGMENT_TARGET + name;
  const interfaces = data['sr-agent-sids:interface'] ?? [];
  return { name, type, scope, target, prefix, interfaces, lastHop, flags, requested, origin };
}

export const segmentState = ({ segments }: Sids): StateProvider =>
  both.state(SEGMENT.path, ['sid', 'sr-agent-sids:label', 'sr-agent-sids:status'], function* ({ keys: [wanted] }) {
    for (const name of wanted === undefined ? [...segments.names()] : [wanted]) {
      const status = segments.status(name);
      if (!status) continue;
      const value = { name, sid: status.sid, 'sr-agent-sids:label': status.label, 'sr-agent-sids:status': status.use };
      yield { keys: [name] as const, value };
    }
  });
