/** Tells the control plane what other parts know of this node: its router id, label blocks, prefixes and segments. */
import { formatPrefix, hostOf, hostPrefix, parsePrefix } from '../../common/address.js';
import { same } from '../../common/same.js';
import { each, type Steps } from '../../common/steps.js';
import type { Task, Tasks } from '../../common/task.js';
import type { Fib, NodeSettings } from '../../sr/fib.js';
import type { ControlPlane } from '../../sr/paths/index.js';
import { isPrefix, targetsOf } from '../../sr/sids/binding.js';
import { SEGMENT_TARGET } from '../../sr/sids/segments.js';
import type { Capabilities } from '../../sr/topology/types.js';
import type { InterfaceTable } from '../interfaces/index.js';
import type { Routing } from '../routing/index.js';
import type { Sids } from '../sids/index.js';

interface LocalNodeContext {
  readonly routing: Routing;
  readonly sids: Sids;
  readonly interfaces: InterfaceTable;
  readonly fib: Fib;
  readonly scheduler: Tasks;
}

const WHOLE_STACK = 255;

export class LocalTopologyNode {
  private identity: Capabilities & { readonly name?: string } = {};
  /** The prefixes that each binding, each interface and the router id make this node's own. */
  private readonly claims = new Map<string, readonly string[]>();
  private readonly addresses = new Map<string, readonly string[]>();

  private settings: NodeSettings | undefined;
  /** It lists all addresses, so it is put off for all that change together. */
  private readonly installing: Task;

  constructor(
    private readonly plane: ControlPlane,
    private readonly context: LocalNodeContext,
  ) {
    const { routing, sids, interfaces } = context;
    this.installing = context.scheduler.task(() => this.install());
    routing.changed.on(() => this.update());
    sids.database.changed.on(({ srgb }) => srgb && this.update());
    sids.localSids.changed.on((owners) => {
      const segments = owners.filter((owner) => owner.startsWith(SEGMENT_TARGET));
      for (const owner of segments) plane.segmentChanged(owner.slice(SEGMENT_TARGET.length));
      this.update();
    });
    sids.segments.changed.on((names) => names.forEach((name) => plane.segmentChanged(name)));
    sids.ownChanged.on((changes) => {
      let changed = false;
      for (const { key, binding } of changes) {
        // A mapping server's entries are for the prefixes of others.
        const isOurs = binding?.type === 'prefix-sid' && isPrefix(binding.target);
        if (!isOurs && !this.claims.has(key)) continue;
        changed = true;
        this.claim(key, isOurs ? [...targetsOf({ binding, offset: 0, count: binding.count })] : []);
      }
      if (changed) this.update();
    });
    interfaces.changed.on((name) => this.interfaceChanged(name));
  }

  identify(identity: LocalTopologyNode['identity']): void {
    this.identity = identity;
    this.update();
  }

  private interfaceChanged(name: string): void {
    const found = this.context.interfaces.get(name);
    const addresses = found?.enabled ? found.addresses : [];
    if (addresses.length > 0)
      this.addresses.set(
        name,
        addresses.map((address) => address.replace(/\/.*/, '')),
      );
    else if (!this.addresses.delete(name)) return;
    this.claim(
      `interface ${name}`,
      addresses.map((address) => formatPrefix(parsePrefix(address))),
    );
    this.update();
  }

  private claim(reason: string, prefixes: readonly string[]): void {
    const former = this.claims.get(reason) ?? [];
    if (same(former, prefixes)) return;
    if (prefixes.length > 0) this.claims.set(reason, prefixes);
    else this.claims.delete(reason);
    const { directory } = this.plane;
    for (const prefix of prefixes) directory.claimPrefix(prefix, 1);
    for (const prefix of former) directory.claimPrefix(prefix, -1);
  }

  private update(): void {
    const { routing, sids } = this.context;
    const { routerId } = routing;
    const own = routerId === undefined ? [] : [routerId];
    this.claim('router id', own.map(hostPrefix));
    this.plane.directory.setLocal({ ...this.identity, routerId, srgb: sids.database.srgb, srlb: sids.localSids.srlb });
    this.plane.steerings.setSources({ 4: routerId ?? '0.0.0.0', 6: this.ipv6 ?? '::' });
    this.installing.request();
  }

  private get ipv6(): string | undefined {
    const [first] = this.plane.directory.localHosts(6);
    return first && hostOf(first);
  }

  private *install(): Steps {
    const { routing, fib } = this.context;
    const addresses = new Set([routing.routerId, this.ipv6].filter((address) => address !== undefined));
    yield* each(this.addresses.values(), (ofInterface) => ofInterface.forEach((address) => addresses.add(address)));
    const entry = { addresses: [...addresses], readableDepth: this.identity.readableLabelDepth ?? WHOLE_STACK };
    if (!same(entry, this.settings)) fib.update([{ kind: 'node', entry }]);
    this.settings = entry;
  }
}
