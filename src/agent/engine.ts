/** Joins the areas of the models into one node's engine. Each area may use those that are bound before it. */
import type { Sample } from '../common/metrics.js';
import type { Dataplane } from '../dataplane/index.js';
import type { Binding } from '../datastore/index.js';
import { Bfd } from '../engine/bfd/index.js';
import { KeyChains } from '../engine/key-chain/index.js';
import { Oam } from '../engine/oam/index.js';
import { Scheduler } from '../engine/scheduler.js';
import type { Area, AreaContext } from '../models/area.js';
import { bindBfd } from '../models/bfd/index.js';
import { bindIgp } from '../models/igp/binding.js';
import { bindInterfaces } from '../models/interfaces/index.js';
import { Interfaces, type InterfaceTable } from '../engine/interfaces/index.js';
import { bindKeyChains } from '../models/key-chain/index.js';
import { engineMentions } from '../models/mentions.js';
import { bindOam } from '../models/oam/index.js';
import { bindPaths } from '../models/paths/index.js';
import { bindRouting } from '../models/routing/index.js';
import { bindSids, type Sids } from '../models/sids/index.js';

export class Engine {
  readonly sids: Sids;
  readonly interfaces: InterfaceTable;
  private readonly areas: Area[] = [];

  private readonly scheduler: Scheduler;

  constructor(given: Omit<AreaContext, 'scheduler'> & { readonly dataplane: Dataplane }) {
    const context = { ...given, scheduler: (this.scheduler = new Scheduler(given.clock)) };
    const interfaces = new Interfaces(context);
    const [fib, switched] = [interfaces.plane, interfaces.plane.switched];
    this.add(bindInterfaces(context, interfaces));
    const { routing } = this.add(bindRouting(context));
    const { sids } = this.add(bindSids({ ...context, routing }));
    const keyChains = new KeyChains(context);
    this.add(bindKeyChains(context, keyChains));
    const bfdPart = new Bfd({ ...context, interfaces, keyChains });
    const bfd = bfdPart.clients;
    this.add(bindBfd(context, bfdPart));
    const { paths, topology, adjacencies } = this.add(
      bindPaths({ ...context, routing, sids, interfaces, fib, switched, bfd }),
    );
    this.add(bindOam(context, new Oam({ ...context, interfaces, keyChains, bfd: bfdPart, paths }), bfdPart));
    this.add(bindIgp({ ...context, interfaces, routing, sids, keyChains, bfd, topology, adjacencies }));
    this.add({ bindings: [{ mentions: engineMentions(context.set) }] });
    this.sids = sids;
    this.interfaces = interfaces;
  }

  get bindings(): Binding[] {
    const bindings = this.areas.flatMap((area) => area.bindings);
    return [...bindings, this.sids.localSids.judgeOf(bindings), { settle: () => this.scheduler.settle() }];
  }

  samples(): Promise<Sample[]> {
    return this.gather((area) => area.metrics?.());
  }

  waitingFor(): Promise<string[]> {
    return this.gather((area) => area.waitingFor?.());
  }

  async close(): Promise<void> {
    for (const area of this.areas.toReversed()) await area.close?.();
    this.scheduler.close();
  }

  private async gather<Item>(
    ask: (area: Area) => Iterable<Item> | Promise<Iterable<Item>> | undefined,
  ): Promise<Item[]> {
    const answers = await Promise.all(this.areas.map(async (area) => [...((await ask(area)) ?? [])]));
    return answers.flat();
  }

  private add<Bound extends Area>(area: Bound): Bound {
    this.areas.push(area);
    return area;
  }
}
