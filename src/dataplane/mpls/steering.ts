/** Tunnels and policies: which of their paths carries a flow now. The switch after a failure is made here. */
import type { Path, Steering, Switchover, Traffic } from '../../sr/fib.js';
import { anyUsable, choose, type FlowChoice } from './flow.js';
import type { Links } from '../links/index.js';
import { Registry } from '../registry.js';
import { liveRoute, type LiveRoute } from './route.js';

export class Counter implements Traffic {
  packets = 0;
  octets = 0;

  count(size: number): void {
    this.packets++;
    this.octets += size;
  }
}

/** It exists while it is installed, named by a steering, or said to be alive. */
export class LivePath extends Counter {
  route: LiveRoute | undefined = undefined;
  monitored = false;
  alive = false;
  readonly steerings = new Set<LiveSteering>();

  constructor(readonly name: string) {
    super();
  }
}

class Share implements FlowChoice {
  constructor(
    readonly path: LivePath,
    readonly weight: number,
  ) {}

  get usable(): boolean {
    const { route, monitored, alive } = this.path;
    return this.weight > 0 && route !== undefined && (alive || !monitored) && route.usable;
  }
}

interface LiveCandidate {
  readonly name: string;
  readonly shares: readonly Share[];
}

/** It exists while it is installed, or named by an entry of the table or by an ingress. */
export class LiveSteering extends Counter {
  spec: Steering | undefined = undefined;
  candidates: readonly LiveCandidate[] = [];
  active: LiveCandidate | undefined = undefined;

  constructor(readonly name: string) {
    super();
  }

  pathFor(hash: number): LivePath | undefined {
    return this.active && choose(this.active.shares, hash)?.path;
  }
}

export class SteeringTable {
  readonly paths = new Registry((name) => new LivePath(name));
  readonly steerings = new Registry((name) => new LiveSteering(name));

  constructor(
    private readonly links: Links,
    private readonly switched: (event: Switchover) => void,
  ) {}

  setPath(name: string, spec: Path | undefined): void {
    const path = this.paths.hold(name);
    const before = path.route;
    path.route = spec && liveRoute(spec, this.links);
    path.monitored = spec?.monitored ?? false;
    before?.release(this.links);
    for (const steering of path.steerings) this.review(steering);
    if (before) this.paths.release(name);
    if (!spec) this.paths.release(name);
  }

  setPathAlive(name: string, alive: boolean): void {
    if ((this.paths.get(name)?.alive ?? false) === alive) return;
    const path = alive ? this.paths.hold(name) : this.paths.get(name)!;
    path.alive = alive;
    for (const steering of path.steerings) this.review(steering);
    if (!alive) this.paths.release(name);
  }

  setSteering(name: string, spec: Steering | undefined): void {
    const steering = this.steerings.hold(name);
    const wasInstalled = steering.spec !== undefined;
    const before = pathsOf(steering);
    steering.spec = spec;
    steering.candidates = (spec?.candidates ?? []).map((candidate) => ({
      name: candidate.name,
      shares: candidate.paths.map(({ path, weight = 1 }) => new Share(this.paths.hold(path), weight)),
    }));
    for (const path of before) {
      path.steerings.delete(steering);
      this.paths.release(path.name);
    }
    for (const path of pathsOf(steering)) path.steerings.add(steering);
    this.select(steering);
    if (wasInstalled) this.steerings.release(name);
    if (!spec) this.steerings.release(name);
  }

  /** A neighbour has come or gone. */
  reviewAll(): void {
    for (const steering of this.steerings.all()) this.review(steering);
  }

  private review(steering: LiveSteering): void {
    if (!steering.active || !anyUsable(steering.active.shares)) this.select(steering);
  }

  private select(steering: LiveSteering): void {
    const before = steering.active?.name;
    steering.active = steering.candidates.find(({ shares }) => anyUsable(shares));
    const candidate = steering.active?.name;
    if (candidate !== before && steering.spec) this.switched({ steering: steering.name, candidate });
  }
}

const pathsOf = (steering: LiveSteering): LivePath[] =>
  steering.candidates.flatMap(({ shares }) => shares.map(({ path }) => path));
