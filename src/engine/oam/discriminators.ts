import { Signal } from '../../common/signal.js';
import type { ReflectingRouter } from '../../sr/paths/types.js';
import type { OamContext } from './context.js';

type Holder = Pick<ReflectingRouter, 'id' | 'name'>;

/** The S-BFD discriminators of the network, with those of this node. */
export class NetworkDiscriminators {
  /** They may have. */
  readonly changed = new Signal();

  constructor(private readonly context: OamContext) {
    for (const signal of [context.paths.routesChanged, context.bfd.reflector.changed])
      signal.on(() => this.changed.emit());
  }

  list(): Map<number, Holder[]> {
    const { paths, bfd } = this.context;
    const own = { ...paths.reflectors.self(), discriminators: bfd.reflector.discriminators };
    const holders = new Map<number, Holder[]>();
    for (const router of [own, ...paths.reflectors.all()]) {
      for (const each of router.discriminators) if (!holders.get(each)?.push(router)) holders.set(each, [router]);
    }
    return holders;
  }
}
