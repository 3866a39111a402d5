/** Shows the detector of shared ids what it would have seen on a node. */
import { areStrangers, claimantsOf, SECOND, SharedIds, shareNoLink } from '../../igp/unattached.js';
import type { Portrait, SharedId } from '../../igp/unattached.js';
import type { EntryCopy, EntryFate } from './copies.js';
import type { CapturedScope } from './scope.js';

/** The fights that go on when the capture ends. The scope has its routers. */
export function fightsIn<Header, Entry extends { saysTheSame(other: Entry): boolean }>(
  { name, endOf, routers }: CapturedScope,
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
  const lives = ({ expires, last }: EntryCopy<Header>): boolean => expires >= endOf(last);
  const portraitsOf = (copies: readonly EntryCopy<Header>[]): Portrait[] =>
    copies.filter(lives).flatMap(({ bytes }) => portraitOf(decode(bytes!)) ?? []);
  const [names, moved] = [new Map<string, Set<string>>(), new Set<string>()];
  const isLinked = ({ id, links }: Portrait): boolean =>
    links.some(({ to }) => routers.get(to)?.links.some((back) => back.to === id));
  for (const { newest, whole } of outcomes) {
    const [last] = whole ? portraitsOf([newest]) : [];
    if (!last) continue;
    const others = portraitsOf(whole!.filter((copy) => copy !== newest));
    for (const { name: host } of [last, ...others])
      if (host !== undefined) names.set(last.id, (names.get(last.id) ?? new Set<string>()).add(host));
    const isLeft = ({ to }: Portrait['links'][number]): boolean => !last.links.some((link) => link.to === to);
    const isRival = (other: Portrait): boolean =>
      shareNoLink(last, other) && isLinked({ ...other, links: other.links.filter(isLeft) });
    if (last.isMain && isLinked(last) && others.some(isRival)) moved.add(last.id);
  }
  // A short capture has one turn. It tells if both have a name of their own, and neighbours that still list the id.
  for (const id of moved)
    if ((names.get(id)?.size ?? 0) > 1 && !fights.some((fight) => fight.id === id))
      fights.push({ scope: name, id, claimants: [], isDoubtful: true });
  return fights.map((fight) => {
    const hosts = [...(names.get(fight.id) ?? [])].sort();
    return hosts.length === 2 ? { ...fight, claimants: hosts } : fight;
  });
}
