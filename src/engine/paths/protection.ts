/** Where TI-LFA is on, and for how long its repairs outlast a link that an IGP withdraws. */
import type { Clock } from '../../common/clock.js';
import { microseconds, seconds, type Microseconds } from '../../common/units.js';
import type { Directory } from '../../sr/paths/directory.js';
import { routerOf } from '../../sr/topology/database.js';
import { LostLinks } from '../../sr/topology/lost-links.js';
import { baseOfScope } from '../../sr/topology/topologies.js';
import type { Protocol, RouterUpdate, TopologySource } from '../../sr/topology/types.js';
import { LINK_CLIENT, type AdjacencyRequest } from './intent.js';

/** The name of the topology source that configuration feeds. */
export const STATIC_SOURCE = 'static';

/** As in sr-agent-topology. */
const DEFAULT_DELAY = seconds(5);
const NO_DELAY = microseconds(0);

export class LinkProtection {
  convergenceDelay: Microseconds | undefined;
  private readonly sources = new Set<LostLinks>();

  constructor(
    private readonly directory: Directory,
    private readonly clock: Clock,
  ) {}

  /** An IGP has one name as a client and as a source. */
  apply(requests: readonly AdjacencyRequest[]): void {
    for (const { client, interface: name, settings } of requests)
      this.directory.setTiLfa(client === LINK_CLIENT ? STATIC_SOURCE : client, name, settings?.tiLfa);
  }

  /** That of an IGP. */
  source(name: string, protocol: Protocol): TopologySource {
    const { topology } = this.directory;
    const direct = topology.source(name, protocol);
    const stored = topology.sourceNamed(name)!;
    const source: LostLinks = new LostLinks(direct, {
      clock: this.clock,
      reported: (id, scope): RouterUpdate | undefined => {
        const report = stored.scopes.find((each) => each.name === scope)?.reports.get(id);
        return report && routerOf(report);
      },
      delayOn: (interfaceName, scope) => this.delayOn(name, interfaceName, scope),
      closed: () => this.sources.delete(source),
    });
    this.sources.add(source);
    return source;
  }

  close(): void {
    this.convergenceDelay = NO_DELAY;
    for (const source of this.sources) source.stop();
  }

  private delayOn(source: string, interfaceName: string, scope: string): Microseconds {
    const settings = this.directory.tiLfa.get(source)?.get(interfaceName);
    const isOn = settings && (settings.scopes?.includes(baseOfScope(scope)) ?? true);
    return isOn ? (this.convergenceDelay ?? DEFAULT_DELAY) : NO_DELAY;
  }
}
