/** The tunnels of ietf-spring. Those with the same ingress and egress protect each other. */
import type { Clock, Timer } from '../../common/clock.js';
import { microseconds, type Microseconds } from '../../common/units.js';
import { tunnelSteering } from '../fib.js';
import type { Protection } from '../labels/index.js';
import type { PathTable } from './path-table.js';
import { ProtectionGroup } from './protection-group.js';
import type { SteeringOptions, Steerings } from './steerings.js';
import { failed, tunnelPathId, type PathSpec, type PathResolution } from './types.js';

export type Role = 'master' | 'slave';

export interface TunnelConfig extends PathSpec, SteeringOptions {
  readonly role: Role;
  readonly priority?: number;
  readonly holdTime: Microseconds;
}

export type TunnelEvent = { readonly name: string } & (
  | { readonly kind: 'creation' | 'deletion' }
  | { readonly kind: 'state'; readonly from: 'up' | 'down'; readonly to: 'up' | 'down' }
  | { readonly kind: 'role'; readonly from: Role; readonly to: Role }
  | { readonly kind: 'protection'; readonly from: Protection; readonly to: Protection }
);

export interface TunnelStatus {
  readonly path: PathResolution;
  readonly role: Role;
  readonly active: boolean;
}

interface Tunnel {
  readonly name: string;
  config: TunnelConfig;
  group: ProtectionGroup<Tunnel>;
  role: Role;
  active: boolean;
  /** Undefined while it is down. */
  upSince?: Microseconds;
  hasBeenUp: boolean;
  /** Runs while it is up again, but may not yet take the traffic back. */
  hold?: Timer;
  /** The last that it achieved. The notification cannot say "none". */
  protection?: Protection;
  endpoint?: string;
}

export interface TunnelListener {
  event(event: TunnelEvent): void;
  changed(name: string): void;
  /** There is work for `settle`. */
  wake(): void;
}

const PATH_PREFIX = tunnelPathId('');

/** A tunnel without an egress is alone. */
const groupKey = (name: string, { ingress, egress }: TunnelConfig): string =>
  egress === undefined ? `=${name}` : `${ingress} ${egress}`;

export class Tunnels {
  private readonly tunnels = new Map<string, Tunnel>();
  private readonly groups = new Map<string, ProtectionGroup<Tunnel>>();
  private readonly stale = new Set<Tunnel>();
  private readonly staleGroups = new Set<ProtectionGroup<Tunnel>>();
  private upCount = 0;

  constructor(
    private readonly paths: PathTable,
    private readonly steerings: Steerings,
    private readonly clock: Clock,
    private readonly listener: TunnelListener,
  ) {
    paths.statusChanged.on((id) => {
      const tunnel = id.startsWith(PATH_PREFIX) && this.tunnels.get(id.slice(PATH_PREFIX.length));
      if (tunnel) this.touch(tunnel);
    });
  }

  get counts(): { readonly up: number; readonly down: number } {
    return { up: this.upCount, down: this.tunnels.size - this.upCount };
  }

  names(): Iterable<string> {
    return this.tunnels.keys();
  }

  config(name: string): TunnelConfig | undefined {
    return this.tunnels.get(name)?.config;
  }

  status(name: string): TunnelStatus | undefined {
    const tunnel = this.tunnels.get(name);
    return tunnel && { path: this.paths.status(tunnelPathId(name)), role: tunnel.role, active: tunnel.active };
  }

  set(name: string, config: TunnelConfig | undefined): void {
    const id = tunnelPathId(name);
    this.paths.set(id, config);
    this.paths.loops.set(
      id,
      config && { pools: [groupKey(name, config)], bindingSid: config.bindingSid, segments: config.segments },
    );
    const tunnel = this.tunnels.get(name);
    if (tunnel && config) this.change(tunnel, config);
    else if (tunnel) this.delete(tunnel);
    else if (config) this.create(name, config);
  }

  /** Call it when the paths are up to date. */
  settle(): void {
    for (const tunnel of this.stale) this.follow(tunnel);
    for (const group of this.staleGroups) {
      // One that carries the traffic for want of another has nothing left to wait for.
      if (group.best?.hold) this.release(group.best);
      if (group.elect()) for (const member of group.members) this.stale.add(member);
    }
    this.staleGroups.clear();
    for (const tunnel of this.stale) this.steer(tunnel);
    this.stale.clear();
  }

  close(): void {
    for (const { hold } of this.tunnels.values()) hold?.cancel();
  }

  private create(name: string, config: TunnelConfig): void {
    const group = this.groupFor(name, config);
    const tunnel: Tunnel = { name, config, group, role: config.role, active: false, hasBeenUp: false };
    group.members.add(tunnel);
    this.tunnels.set(name, tunnel);
    this.listener.event({ name, kind: 'creation' });
    this.touch(tunnel);
  }

  private change(tunnel: Tunnel, config: TunnelConfig): void {
    if (groupKey(tunnel.name, config) !== tunnel.group.key) {
      this.leave(tunnel);
      tunnel.group = this.groupFor(tunnel.name, config);
      tunnel.group.members.add(tunnel);
    }
    const former = tunnel.config;
    tunnel.config = config;
    if (config.role !== former.role && tunnel.upSince === undefined) this.setRole(tunnel, config.role);
    if (tunnel.hold) this.startHold(tunnel);
    this.touch(tunnel);
  }

  private delete(tunnel: Tunnel): void {
    const { name } = tunnel;
    if (tunnel.upSince !== undefined) this.upCount--;
    this.leave(tunnel);
    this.tunnels.delete(name);
    this.stale.delete(tunnel);
    this.steerings.set(tunnelSteering(name), undefined);
    this.listener.event({ name, kind: 'deletion' });
    this.listener.changed(name);
    this.listener.wake();
  }

  private groupFor(name: string, config: TunnelConfig): ProtectionGroup<Tunnel> {
    const key = groupKey(name, config);
    const group = this.groups.get(key) ?? new ProtectionGroup<Tunnel>(key);
    this.groups.set(key, group);
    return group;
  }

  private leave(tunnel: Tunnel): void {
    const { group } = tunnel;
    this.stopHold(tunnel);
    group.members.delete(tunnel);
    group.rank(tunnel, undefined);
    if (group.members.size === 0) this.groups.delete(group.key);
    else this.staleGroups.add(group);
  }

  private touch(tunnel: Tunnel): void {
    this.stale.add(tunnel);
    this.listener.wake();
  }

  /** Takes the tunnel up or down with its path. */
  private follow(tunnel: Tunnel): void {
    const { name, protection } = tunnel;
    const path = this.paths.status(tunnelPathId(name));
    const up = !failed(path);
    if (up !== (tunnel.upSince !== undefined)) {
      this.upCount += up ? 1 : -1;
      tunnel.upSince = up ? this.clock.now() : undefined;
      if (up && tunnel.hasBeenUp && tunnel.config.holdTime > 0) this.startHold(tunnel);
      else this.stopHold(tunnel);
      tunnel.hasBeenUp ||= up;
      this.listener.event({ name, kind: 'state', from: up ? 'down' : 'up', to: up ? 'up' : 'down' });
    }
    if (up) {
      tunnel.endpoint = path.endpoint;
      tunnel.protection = path.protection ?? protection;
    }
    if (protection && tunnel.protection && protection !== tunnel.protection) {
      this.listener.event({ name, kind: 'protection', from: protection, to: tunnel.protection });
    }
    this.rank(tunnel);
    this.staleGroups.add(tunnel.group);
  }

  private rank(tunnel: Tunnel): void {
    const { role, priority = Infinity } = tunnel.config;
    const standing = { held: tunnel.hold !== undefined, slave: role === 'slave', priority };
    tunnel.group.rank(tunnel, tunnel.upSince === undefined ? undefined : standing);
  }

  private startHold(tunnel: Tunnel): void {
    const left = (tunnel.upSince ?? 0) + tunnel.config.holdTime - this.clock.now();
    tunnel.hold?.cancel();
    tunnel.hold = this.clock.after(microseconds(Math.max(0, left)), () => {
      tunnel.hold = undefined;
      this.touch(tunnel);
    });
  }

  private stopHold(tunnel: Tunnel): void {
    tunnel.hold?.cancel();
    tunnel.hold = undefined;
  }

  private release(tunnel: Tunnel): void {
    this.stopHold(tunnel);
    this.rank(tunnel);
    this.stale.add(tunnel);
  }

  /** A master that is up carries its own traffic. All other traffic of the group goes to its best tunnel. */
  private steer(tunnel: Tunnel): void {
    const { name, config, group } = tunnel;
    const carriesOwn = config.role === 'master' && tunnel.upSince !== undefined && !tunnel.hold;
    const order = carriesOwn ? [tunnel, ...group.leaders.filter((other) => other !== tunnel)] : group.leaders;
    const [carrier] = order;
    this.steerings.set(tunnelSteering(name), {
      candidates: order
        .filter((each) => this.paths.carriesTraffic(tunnelPathId(each.name)))
        .map((each) => ({ name: each.name, paths: [{ path: tunnelPathId(each.name) }] })),
      endpoint: tunnel.endpoint ?? carrier?.endpoint,
      bindingSid: config.bindingSid,
      probe: config.probe,
    });
    tunnel.active = carrier === tunnel;
    if (carrier) this.setRole(tunnel, tunnel.active ? 'master' : 'slave');
    this.listener.changed(name);
  }

  private setRole(tunnel: Tunnel, role: Role): void {
    if (role !== tunnel.role) this.listener.event({ name: tunnel.name, kind: 'role', from: tunnel.role, to: role });
    tunnel.role = role;
  }
}
