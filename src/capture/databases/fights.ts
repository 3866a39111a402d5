/** Shows the detector of shared ids what it would have seen on a node. */
import { areStrangers, claimantsOf, SECOND, SharedIds, type Portrait, type SharedId } from '../../igp/unattached.js';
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
  const detector = new SharedIds();
  for (const { time, held, newer } of news) detector.hear(name, decode(held), decode(newer), portraitOf, time * SECOND);
  const fights = news.length > 0 ? detector.at(endOf(news.at(-1)!.time) * SECOND) : [];
  // A router that restarts goes on to a higher number, so strangers that end on the same one are two routers.
  for (const { newest, rival } of outcomes) {
    if (!rival || Math.min(newest.expires, rival.expires) < endOf(newest.last)) continue;
    const [one, other] = [newest, rival].map(({ bytes }) => portraitOf(decode(bytes!)));
    if (one?.isMain && other && areStrangers(one, other) && !fights.some(({ id }) => id === one.id))
      fights.push({ scope: name, id: one.id, claimants: claimantsOf(one, other) });
  }
  return fights;
}
