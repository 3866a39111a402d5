/** The SID database of a network that no node has learned. */
import type { Steps } from '../common/steps.js';
import type { SidSource } from '../sr/sids/binding.js';
import { SidDatabase } from '../sr/sids/database.js';
import { sizeOf, type LabelBlock } from '../sr/sids/label-block.js';
import type { ViewSource } from './view.js';

export function* sidsOf(sources: readonly ViewSource[]): Steps<SidDatabase> {
  const database = new SidDatabase();
  const all = sources.flatMap(({ name, scopes }) =>
    scopes.flatMap(({ routers }) => Array.from(routers, ([id, router]) => ({ name, id, router }))),
  );
  const larger = (a: LabelBlock, b: LabelBlock): LabelBlock => (sizeOf(b) > sizeOf(a) ? b : a);
  database.setSrgb(all.map(({ router }) => router.srgb ?? []).reduce(larger, []));
  const makers = new Map<string, SidSource>();
  for (const { name, id, router } of all) {
    const key = `${name}\0${id}`;
    const source = makers.get(key) ?? {
      protocol: name,
      routerId: router.routerId ?? '0.0.0.0',
      systemId: router.systemId,
    };
    makers.set(key, source);
    if (router.srgb?.length) database.setRemoteSrgb(key, { router: source, block: router.srgb });
    for (const sid of router.sids)
      database.set([key, sid.type, sid.target, sid.algorithm, sid.sid, sid.count].join('\0'), { ...sid, source });
    yield;
  }
  yield* database.batch();
  database.flush();
  return database;
}
