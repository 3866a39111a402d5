/** Shows the detector of shared ids what it would have seen on a node. */
import { SECOND, SharedIds, type Portrait, type SharedId } from '../../igp/unattached.js';
import type { EntryFate } from './copies.js';
import type { CapturedScope } from './scope.js';

/** The fights that go on when the capture ends. */
export function fightsIn<Header, Entry extends { saysTheSame(other: Entry): boolean }>(
  { name, endOf }: CapturedScope,
  outcomes: readonly EntryFate<Header>[],
  decode: (bytes: Buffer) => Entry,
  portraitOf: (entry: Entry) => Portrait | undefined,
): SharedId[] {
  const news = outcomes
    .flatMap(({ stored = [] }) =>
      stored.slice(1).map(({ copy, time }, at) => ({ time, held: stored[at]!.copy.bytes!, newer: copy.bytes! })),
    )
    .sort((a, b) => a.time - b.time);
  if (news.length === 0) return [];
  const detector = new SharedIds();
  for (const { time, held, newer } of news) detector.hear(name, decode(held), decode(newer), portraitOf, time * SECOND);
  return detector.at(endOf(news.at(-1)!.time) * SECOND);
}
