import { noDrops, type BfdClients, type DropCounts } from '../../bfd/index.js';
import type { Clock } from '../../common/clock.js';
import type { Logger } from '../../common/log.js';
import type { Sample } from '../../common/metrics.js';
import { Signal } from '../../common/signal.js';
import type { Tasks } from '../../common/task.js';
import type { Dataplane } from '../../dataplane/index.js';
import type { InterfaceTable } from '../interfaces/index.js';
import type { KeyChainsIntent, KeyChainTable } from '../key-chain/index.js';
import type { Outages } from '../outages.js';
import { Refusal, type Apply } from '../transaction.js';
import { NO_BFD_CHANGE, type BfdIntent } from './intent.js';
import { ConfiguredSessions } from './ip/configured.js';
import { IpSessions } from './ip/ip-sessions.js';
import { logSessions } from './ip/log.js';
import { SessionManager } from './manager.js';
import { bfdMetrics, reflectorMetrics } from './metrics.js';
import { STATE_NAMES } from './names.js';
import { ReflectorControl } from './reflector.js';

interface BfdContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly scheduler: Tasks;
  readonly dataplane: Dataplane;
  readonly interfaces: InterfaceTable;
  readonly keyChains: KeyChainTable;
}

export class Bfd {
  readonly manager: SessionManager;
  /** The sessions over IP and on links. */
  readonly ip: IpSessions;
  readonly reflector: ReflectorControl;
  readonly instanceChanged = new Signal();

  private configuredInstance: string | undefined = undefined;
  private readonly configured: ConfiguredSessions;
  private readonly stopLogging: () => void;

  constructor(private readonly context: BfdContext) {
    this.manager = new SessionManager(context);
    this.ip = new IpSessions(this.manager, context);
    this.configured = new ConfiguredSessions(this.ip, context.keyChains);
    this.reflector = new ReflectorControl(context);
    this.stopLogging = logSessions(context, this.ip);
  }

  get clients(): BfdClients {
    return this.ip;
  }

  /** The name of the protocol instance, if one is configured. */
  get instance(): string | undefined {
    return this.configuredInstance;
  }

  /** A commit that changes only key chains must be judged too. */
  judge(intent = NO_BFD_CHANGE, chains: KeyChainsIntent = new Map()): Apply {
    const instance = this.instanceAfter(intent);
    const applySessions = this.configured.judge(intent, chains);
    const applyReflector = this.reflector.judge(intent.reflector, chains);
    return () => {
      applyReflector();
      applySessions();
      if (instance === this.configuredInstance) return;
      this.configuredInstance = instance;
      this.instanceChanged.emit();
    };
  }

  /** Of the sessions of every kind. */
  async drops(): Promise<DropCounts> {
    const { dataplane } = this.context;
    return (dataplane.started && (await dataplane.answerTo(dataplane.channel('bfd').ask('drops')))) || noDrops();
  }

  async metrics(): Promise<Sample[]> {
    const counts = this.manager.count(['single-hop', 'multihop', 'unaddressed']);
    const [drops, reflected] = await Promise.all([this.drops(), this.reflector.counts()]);
    return [...bfdMetrics(counts, this.ip.sessions.transitions, drops), ...reflectorMetrics(reflected)];
  }

  *waitingFor(outages?: Outages): Iterable<string> {
    if (this.reflector.fault !== undefined) yield `the S-BFD reflector: ${this.reflector.fault}`;
    for (const session of this.ip.sessions.all()) {
      const { interface: name, destination = '' } = session;
      const isLost = name === undefined ? outages?.isBeyondReach(destination) : outages?.isCut(name, destination);
      if (isLost ? !session.up : session.up || session.settings?.parameters.adminDown) continue;
      const isLan = this.context.interfaces.get(name ?? '')?.link?.kind === 'udp-lan';
      const where = name === undefined ? `to ${destination}` : `on ${name}${isLan ? ` to ${destination}` : ''}`;
      if (isLost) yield `the end of the BFD session ${where}`;
      else yield `the BFD session ${where}: ${this.ip.faultOf(session) ?? STATE_NAMES[session.state]}`;
    }
  }

  close(): void {
    this.stopLogging();
    this.reflector.close();
    this.manager.close();
  }

  /** A node has one space of discriminators and one set of ports, so it has one instance. */
  private instanceAfter({ instances }: BfdIntent): string | undefined {
    const before = this.configuredInstance;
    let kept = instances.some(({ name, deleted }) => deleted && name === before) ? undefined : before;
    for (const { name, deleted, origin } of instances) {
      if (deleted || name === (kept ??= name)) continue;
      const message = `there can be only one protocol instance of type bfdv1, and it is named ${kept}`;
      throw new Refusal('unsupported', message, origin);
    }
    return kept;
  }
}
