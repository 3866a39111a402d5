import type { BfdClients } from '../../bfd/index.js';
import type { Family } from '../../common/address.js';
import type { Clock } from '../../common/clock.js';
import type { Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import type { Signal } from '../../common/signal.js';
import type { Tasks } from '../../common/task.js';
import type { IgpProtocol } from '../../dataplane/igp/messages.js';
import type { Dataplane } from '../../dataplane/index.js';
import type { Decodings } from '../../igp/index.js';
import type { TopologyService } from '../../sr/topology/service.js';
import type { InterfaceTable } from '../interfaces/index.js';
import type { KeyChainTable } from '../key-chain/index.js';
import type { Routing } from '../routing/index.js';
import type { Sids } from '../sids/index.js';
import type { FlexAlgoEvent, IsisEvent, OspfEvent } from './events.js';
import type { IgpSettings } from './intent.js';
import type { OwnSids } from './own-sids.js';
import type { IgpPorts } from './ports.js';

/** What the IGPs need of the node and of the other parts. */
export interface IgpContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly limits: Limits;
  readonly scheduler: Tasks;
  readonly dataplane: Dataplane;
  readonly interfaces: InterfaceTable;
  readonly routing: Routing;
  readonly sids: Sids;
  readonly keyChains: KeyChainTable;
  readonly bfd: BfdClients;
  /** This node's S-BFD reflector. */
  readonly reflector: { readonly discriminators: readonly number[]; readonly changed: Signal };
  readonly topology: TopologyService;
}

/** What the instances of a node share. */
export interface InstanceContext extends IgpContext {
  /** When the node started, by its clock. */
  readonly started: number;
  readonly ports: IgpPorts;
  readonly ownSids: OwnSids;
  readonly stateChanged: Signal<IgpProtocol>;
  readonly viewChanged: Signal;
  readonly isisEvents: Signal<IsisEvent>;
  readonly ospfEvents: Signal<OspfEvent>;
  readonly flexAlgoEvents: Signal<FlexAlgoEvent>;
  /** The address family of each RIB, by its name. */
  readonly ribs: Map<string, Family>;
  settings: IgpSettings;
  decodings?: Decodings;
}
