import type { Service, ServiceContext } from '../service.js';

export class OamService implements Service<never> {
  constructor(readonly context: ServiceContext<never>) {}

  apply(_command: never): void {}
}
