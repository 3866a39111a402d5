import type { BfdClients } from '../../bfd/client.js';
import type { Dataplane } from '../../dataplane/index.js';
import type { AreaContext } from '../../models/area.js';
import type { InterfaceTable } from '../interfaces/index.js';
import type { KeyChainTable } from '../key-chain/index.js';
import type { PathServices } from '../../models/paths/service.js';
import type { Routing } from '../routing/index.js';
import type { Sids } from '../sids/index.js';

/** What this area needs of those before it. */
export interface IgpContext extends AreaContext, Pick<PathServices, 'topology' | 'adjacencies'> {
  readonly dataplane: Dataplane;
  readonly interfaces: InterfaceTable;
  readonly routing: Routing;
  readonly sids: Sids;
  readonly keyChains: KeyChainTable;
  readonly bfd: BfdClients;
}
