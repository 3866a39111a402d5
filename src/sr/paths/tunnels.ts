/** The tunnels of ietf-spring. Those with the same ingress and egress protect each other. */
import type { Clock, Timer } from '../../common/clock.js';
import { each, type Steps } from '../../common/steps.js';
import { microseconds, type Microseconds } from '../../common/units.js';
import { tunnelSteering } from '../fib.js';
import type { Protection } from '../labels/index.js';
import type { PathTable } from './path-table.js';
import { ProtectionGroup, type GroupPlace } from './protection-group.js';
import type { SteeringOptions, Steerings } from './steerings.js';
import { failed, tunnelPathId, type PathId, type PathSpec, type PathResolution, type Segment } from './types.js';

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
  readonly id: PathId;
  config: TunnelConfig;
  segments: readonly Segment[];
  place: GroupPlace | undefined;
  group: ProtectionGroup<Tunnel>;
  role: Role;
  active: boolean;
  /** Undefined while it is down. */
  upSince: Microseconds | undefined;
  hasBeenUp: boolean;
  /** Runs while it is up again, but may not yet take the traffic back. */
  hold: Timer | undefined;
  /** The last that it achieved. The notification cannot say "none". */
  protection: Protection | undefined;
  endpoint: string | undefined;
}

export interface TunnelListener {
  event(event: TunnelEvent): void;
  changed(name: string): void;
  /** There is work for `settle`. */
  wake(): void;
}

const PATH_PREFIX = tunnelPathId('');

/** A tunnel without an egress is alone, and its group is not listed. */
const ALONE = '';

const groupKey = ({ ingress, egress }: TunnelConfig): string => (egress === undefined ? ALONE : `${ingress} ${egress}`);

export class Tunnels {
  private readonly tunnels = new Map<string, Tunnel>();
  private readonly groups = new Map<string, ProtectionGroup<Tunnel>>();
  private stale = new Set<Tunnel>();
  private staleGroups = new Set<ProtectionGroup<Tunnel>>();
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
    return tunnel && { path: this.paths.status(tunnel.id), role: tunnel.role, active: tunnel.active };
  }

  set(name: string, config: TunnelConfig | undefined): void {
    const tunnel = this.tunnels.get(name);
    if (tunnel && config) this.change(tunnel, config);
    else if (tunnel) this.delete(tunnel);
    else if (config) this.create(name, config);
  }

  /** Call it when the paths are up to date. A tunnel that changes after that waits for the next time. */
  settle(): Steps {
    const [due, groups] = [this.stale, this.staleGroups];
    [this.stale, this.staleGroups] = [new Set(), new Set()];
    return this.workOff(due, groups);
  }

  close(): void {
    for (const { hold } of this.tunnels.values()) hold?.cancel();
  }

  private *workOff(due: Set<Tunnel>, groups: Set<ProtectionGroup<Tunnel>>): Steps {
    const isUnchanged = (tunnel: Tunnel): boolean =>
      !this.stale.has(tunnel) && this.tunnels.get(tunnel.name) === tunnel;
    yield* each(due, (tunnel) => {
      if (!isUnchanged(tunnel)) return;
      this.follow(tunnel);
      groups.add(tunnel.group);
    });
    yield* each(groups, (group) => {
      const { best } = group;
      // One that carries the traffic for want of another has nothing left to wait for.
      if (best?.hold) {
        this.release(best);
        due.add(best);
      }
      if (group.elect()) for (const member of group.paths) due.add(member);
    });
    yield* each(due, (tunnel) => isUnchanged(tunnel) && this.steer(tunnel));
  }

  private create(name: string, config: TunnelConfig): void {
    const tunnel: Tunnel = {
      name,
      id: tunnelPathId(name),
      config,
      segments: config.segments,
      group: this.groupFor(config),
      place: undefined,
      role: config.role,
      active: false,
      upSince: undefined,
      hasBeenUp: false,
      hold: undefined,
      protection: undefined,
      endpoint: undefined,
    };
    tunnel.group.add(tunnel);
    this.tunnels.set(name, tunnel);
    this.enter(tunnel);
    this.listener.event({ name, kind: 'creation' });
    this.touch(tunnel);
  }

  private enter(tunnel: Tunnel): void {
    const { id, config, group } = tunnel;
    this.paths.set(id, config);
    this.paths.loops.bind(config.bindingSid, tunnel, group);
    this.paths.loops.changed(group, config.segments);
  }

  private withdraw(tunnel: Tunnel): void {
    this.paths.loops.unbind(tunnel.config.bindingSid, tunnel);
    this.paths.loops.changed(tunnel.group, tunnel.segments);
  }

  private change(tunnel: Tunnel, config: TunnelConfig): void {
    this.withdraw(tunnel);
    if (groupKey(config) !== tunnel.group.key) {
      this.leave(tunnel);
      tunnel.group = this.groupFor(config);
      tunnel.group.add(tunnel);
    }
    const former = tunnel.config;
    [tunnel.config, tunnel.segments] = [config, config.segments];
    this.enter(tunnel);
    if (config.role !== former.role && tunnel.upSince === undefined) this.setRole(tunnel, config.role);
    if (tunnel.hold) this.startHold(tunnel);
    this.touch(tunnel);
  }

  private delete(tunnel: Tunnel): void {
    const { name } = tunnel;
    if (tunnel.upSince !== undefined) this.upCount--;
    this.paths.set(tunnel.id, undefined);
    this.withdraw(tunnel);
    this.leave(tunnel);
    this.tunnels.delete(name);
    this.stale.delete(tunnel);
    this.steerings.set(tunnelSteering(name), undefined);
    this.listener.event({ name, kind: 'deletion' });
    this.listener.changed(name);
    this.listener.wake();
  }

  private groupFor(config: TunnelConfig): ProtectionGroup<Tunnel> {
    const key = groupKey(config);
    const group = this.groups.get(key) ?? new ProtectionGroup<Tunnel>(key);
    if (key !== ALONE) this.groups.set(key, group);
    return group;
  }

  private leave(tunnel: Tunnel): void {
    const { group } = tunnel;
    this.stopHold(tunnel);
    group.delete(tunnel);
    if (group.isEmpty) this.groups.delete(group.key);
    else this.staleGroups.add(group);
  }

  private touch(tunnel: Tunnel): void {
    this.stale.add(tunnel);
    this.listener.wake();
  }

  /** Takes the tunnel up or down with its path. */
  private follow(tunnel: Tunnel): void {
    const { name, protection } = tunnel;
    const path = this.paths.status(tunnel.id);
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
  }

  /** A master that is up carries its own traffic. All other traffic of the group goes to its best tunnel. */
  private steer(tunnel: Tunnel): void {
    const { name, config, group } = tunnel;
    const carriesOwn = config.role === 'master' && tunnel.upSince !== undefined && !tunnel.hold;
    const order = carriesOwn ? [tunnel, ...group.leaders.filter((other) => other !== tunnel)] : group.leaders;
    const [carrier] = order;
    this.steerings.set(tunnelSteering(name), {
      candidates: order
        .filter(({ id }) => this.paths.carriesTraffic(id))
        .map((member) => ({ name: member.name, paths: [{ path: member.id }] })),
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
