/** Which interfaces the paths may use: those that are up, unless a BFD session that guards them has failed. */
import type { BfdClients, BfdGuard } from '../../bfd/client.js';
import type { Timing } from '../../bfd/parameters.js';
import { Signal } from '../../common/signal.js';
import type { Directory } from '../../sr/paths/directory.js';
import type { InterfaceTable } from '../interfaces/index.js';

interface Guarded {
  readonly guard: BfdGuard;
  readonly timing: Timing;
  readonly destination: string | undefined;
}

export class LinkStatus {
  /** The name of an interface whose BFD session may have begun, changed or ended. */
  readonly changed = new Signal<string>();
  private readonly guarded = new Map<string, Guarded>();

  constructor(
    private readonly directory: Directory,
    private readonly context: {
      readonly interfaces: InterfaceTable;
      readonly bfd: BfdClients;
    },
  ) {
    context.interfaces.changed.on((name) => this.guard(name, this.guarded.get(name)?.timing));
  }

  /** Undefined ends the session. */
  guard(name: string, timing: Timing | undefined): void {
    const link = this.context.interfaces.get(name)?.link;
    const destination = link?.kind === 'ethernet' ? link.neighborAddress : undefined;
    const former = this.guarded.get(name);
    if (timing && former && former.destination === destination) {
      if (timing !== former.timing) former.guard.retune(timing);
      this.guarded.set(name, { ...former, timing });
    } else {
      former?.guard.release();
      this.guarded.delete(name);
      if (timing) this.guarded.set(name, { guard: this.start(name, timing, destination), timing, destination });
    }
    this.update(name);
  }

  *sessions(): Iterable<[name: string, liveness: BfdGuard['liveness']]> {
    for (const [name, { guard }] of this.guarded) yield [name, guard.liveness];
  }

  close(): void {
    for (const { guard } of this.guarded.values()) guard.release();
    this.guarded.clear();
  }

  private start(name: string, timing: Timing, destination: string | undefined): BfdGuard {
    const path = { type: 'single-hop', interface: name, destination } as const;
    return this.context.bfd.guard({ client: 'link', path, timing, guardsLink: true }, () => this.update(name));
  }

  private update(name: string): void {
    const failed = this.guarded.get(name)?.guard.liveness === 'failed';
    this.directory.setLinkUp(name, !failed && this.context.interfaces.get(name)?.operStatus === 'up');
    this.changed.emit(name);
  }
}
