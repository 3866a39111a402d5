/** Joins the areas of the models into one node's engine. Each area may use those that are bound before it. */
import type { Sample } from '../common/metrics.js';
import type { Dataplane } from '../dataplane/index.js';
import type { Binding, ModuleSpec } from '../datastore/binding.js';
import type { Area, AreaContext, ModelSet } from '../models/area.js';
import * as bfdArea from '../models/bfd/index.js';
import * as igpArea from '../models/igp/index.js';
import * as interfacesArea from '../models/interfaces/index.js';
import * as keyChainArea from '../models/key-chain/index.js';
import * as oamArea from '../models/oam/index.js';
import * as pathsArea from '../models/paths/index.js';
import * as routingArea from '../models/routing/index.js';
import * as sidsArea from '../models/sids/index.js';

export function engineModules(set: ModelSet): ModuleSpec[] {
  const areas = [interfacesArea, routingArea, sidsArea, keyChainArea, bfdArea, pathsArea, oamArea, igpArea];
  return areas.flatMap((area) => area.modules(set));
}

export class Engine {
  readonly sids: sidsArea.SidConfig;
  private readonly areas: Area[] = [];

  constructor(context: AreaContext & { readonly dataplane: Dataplane }) {
    const { interfaces, fib, switched } = this.add(interfacesArea.bindInterfaces(context));
    const { routing } = this.add(routingArea.bindRouting(context));
    const { sids } = this.add(sidsArea.bindSids({ ...context, routing }));
    const { keyChains } = this.add(keyChainArea.bindKeyChains(context));
    const { clients: bfd, instance: bfdInstance } = this.add(bfdArea.bindBfd({ ...context, interfaces, keyChains }));
    const { paths, topology, adjacencies } = this.add(
      pathsArea.bindPaths({ ...context, routing, sids, interfaces, fib, switched, bfd }),
    );
    this.add(oamArea.bindOam({ ...context, interfaces, keyChains, bfdInstance, paths }));
    this.add(igpArea.bindIgp({ ...context, interfaces, routing, sids, keyChains, bfd, topology, adjacencies }));
    this.sids = sids;
  }

  get bindings(): Binding[] {
    return this.areas.flatMap((area) => area.bindings);
  }

  samples(): Promise<Sample[]> {
    return this.gather((area) => area.metrics?.());
  }

  waitingFor(): Promise<string[]> {
    return this.gather((area) => area.waitingFor?.());
  }

  async close(): Promise<void> {
    for (const area of this.areas.toReversed()) await area.close?.();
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
