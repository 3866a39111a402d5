/** The services of a node. Only the packet thread loads this file; the main thread takes its types. */
import { ReflectorService } from './bfd/reflector-service.js';
import { BfdService } from './bfd/service.js';
import { FaultService } from './faults/service.js';
import { IgpService } from './igp/service.js';
import { MplsService } from './mpls/service.js';
import { OamService } from './oam/service.js';
import type { ServiceContext } from './service.js';

export const SERVICES = {
  bfd: BfdService,
  faults: FaultService,
  igp: IgpService,
  mpls: MplsService,
  oam: OamService,
  reflector: ReflectorService,
};

type Classes = typeof SERVICES;

export type ServiceName = keyof Classes;
export type ServiceOf<Name extends ServiceName> = InstanceType<Classes[Name]>;
export type CommandOf<Name extends ServiceName> = Parameters<ServiceOf<Name>['apply']>[0];
export type QueriesOf<Name extends ServiceName> = ServiceOf<Name> extends { queries: infer Queries } ? Queries : never;
export type EventOf<Name extends ServiceName> =
  ConstructorParameters<Classes[Name]>[0] extends Pick<ServiceContext<infer Event>, 'emit'> ? Event : never;
