/** Which interfaces the paths may use: those that are up, unless a BFD session that guards them has failed. */
import type { BfdClients, BfdGuard } from '../../bfd/client.js';
import type { Timing } from '../../bfd/parameters.js';
import { Signal } from '../../common/signal.js';
import type { Directory } from '../../sr/paths/directory.js';
import { put } from '../changes.js';
import type { InterfaceTable } from '../interfaces/index.js';

interface Guarded {
  readonly timing: Timing;
  /** The neighbours' addresses, if it is a LAN. Each then fails alone. */
  readonly lan: readonly string[] | undefined;
  /** By destination. */
  readonly guards: ReadonlyMap<string | undefined, BfdGuard>;
}

const WORST_FIRST = ['failed', 'unknown', 'up'] as const;

const livenessOf = ({ guards }: Guarded): BfdGuard['liveness'] =>
  WORST_FIRST.find((each) => [...guards.values()].some(({ liveness }) => liveness === each)) ?? 'unknown';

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
    context.interfaces.changed.on((name) =>
      this.guard(name, this.guarded.get(name)?.timing, this.guarded.get(name)?.lan),
    );
  }

  /** Without `timing`, it ends the sessions. */
  guard(name: string, timing: Timing | undefined, lan?: readonly string[]): void {
    const link = this.context.interfaces.get(name)?.link;
    const destinations: readonly (string | undefined)[] = timing
      ? (lan ?? [link?.kind === 'ethernet' ? link.neighborAddress : undefined])
      : [];
    const former = this.guarded.get(name);
    for (const [destination, guard] of former?.guards ?? []) {
      if (!destinations.includes(destination)) guard.release();
      else if (timing !== former?.timing) guard.retune(timing!);
    }
    const guards = new Map(destinations.map((to) => [to, former?.guards.get(to) ?? this.start(name, timing!, to)]));
    put(this.guarded, name, timing && { timing, lan, guards });
    this.update(name);
  }

  hasFailed(name: string, address: string): boolean {
    return this.guarded.get(name)?.guards.get(address)?.liveness === 'failed';
  }

  *sessions(): Iterable<[name: string, liveness: BfdGuard['liveness']]> {
    for (const [name, guarded] of this.guarded) yield [name, livenessOf(guarded)];
  }

  close(): void {
    for (const { guards } of this.guarded.values()) for (const guard of guards.values()) guard.release();
    this.guarded.clear();
  }

  private start(name: string, timing: Timing, destination: string | undefined): BfdGuard {
    const path = { type: 'single-hop', interface: name, destination } as const;
    return this.context.bfd.guard({ client: 'link', path, timing, guardsLink: true }, () => this.update(name));
  }

  private update(name: string): void {
    const guarded = this.guarded.get(name);
    const failed = guarded !== undefined && !guarded.lan && livenessOf(guarded) === 'failed';
    this.directory.setLinkUp(name, !failed && this.context.interfaces.get(name)?.operStatus === 'up');
    this.changed.emit(name);
  }
}
