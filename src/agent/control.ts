/** The control socket of a single node. It answers to the names that a lab's does, so that one command serves both. */
import { InputError } from '../common/errors.js';
import { silentLogger, type Logger } from '../common/log.js';
import { ControlServer, invoke } from '../control/index.js';
import type { Resources } from './resources.js';
import type { Agent } from './types.js';

export async function openControl(resources: Resources, agent: Agent, log: Logger = silentLogger): Promise<void> {
  const refuse = (): never => {
    throw new InputError(`${agent.dataDir} is that of a single node, not of a lab; it has only faults of requests`);
  };
  const unnamed = (name: string | undefined): Agent => {
    if (name === undefined) return agent;
    throw new InputError(`there is no node ${JSON.stringify(name)}, only a single one in ${agent.dataDir}; name none`);
  };
  const methods = {
    ...{ lab: refuse, link: refuse, inventory: refuse, stop: refuse },
    node: (name: string | undefined, method: string, ...args: unknown[]) =>
      method === 'inject' || method === 'clearInjected' ? invoke(unnamed(name), method, args) : refuse(),
    faults: async () => ({ links: [], nodes: [], rpcs: await agent.injected() }),
    clear: (name?: string) => unnamed(name).clearInjected(),
  };
  await resources.own(new ControlServer(methods, agent.dataDir, log)).open({});
}
