import type { Clock } from '../../common/clock.js';
import type { Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import type { Tasks } from '../../common/task.js';
import type { Dataplane } from '../../dataplane/index.js';
import type { ControlPlane } from '../../sr/paths/index.js';
import type { PathService } from '../../sr/paths/types.js';
import type { Bfd } from '../bfd/index.js';
import type { InterfaceTable } from '../interfaces/index.js';
import type { KeyChainTable } from '../key-chain/index.js';

export interface OamContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly limits: Limits;
  readonly scheduler: Tasks;
  readonly dataplane: Dataplane;
  readonly interfaces: InterfaceTable;
  readonly keyChains: KeyChainTable;
  readonly bfd: Pick<Bfd, 'manager' | 'reflector'>;
  readonly paths: PathService;
  readonly plane: Pick<ControlPlane, 'directory' | 'policies' | 'settleLabels'>;
}
