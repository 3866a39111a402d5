import type { AuditIntent } from './audit/index.js';
import type { BfdIntent } from './bfd/index.js';
import type { BgpLsIntent } from './bgp-ls/index.js';
import type { IgpIntent } from './igp/index.js';
import type { InterfacesIntent } from './interfaces/index.js';
import type { KeyChainsIntent } from './key-chain/index.js';
import type { OamIntent } from './oam/index.js';
import type { PathsIntent, TopologyIntent } from './paths/index.js';
import type { RoutingIntent } from './routing/index.js';
import type { SidsIntent } from './sids/index.js';

/** What one commit changes, as plain data in the engine's words. A part whose configuration stays has no member. */
export interface Intent {
  readonly interfaces?: InterfacesIntent;
  readonly routing?: RoutingIntent;
  readonly sids?: SidsIntent;
  readonly keyChains?: KeyChainsIntent;
  readonly bfd?: BfdIntent;
  readonly topology?: TopologyIntent;
  readonly paths?: PathsIntent;
  readonly oam?: OamIntent;
  readonly igp?: IgpIntent;
  readonly bgpLs?: BgpLsIntent;
  readonly audit?: AuditIntent;
}
