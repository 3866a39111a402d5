/** The RPCs of RFC 9130 §2.5 and RFC 9129 §2.9, with the errors that they name. */
import type { IgpProtocol } from '../../dataplane/igp/messages.js';
import type { Operation } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { IgpInterface } from '../../igp/interface.js';
import type { IsisProcess, IgpProcess } from '../../igp/index.js';
import type { IsisInterface } from '../../igp/isis/interface.js';
import type { IgpConfig } from './config.js';
import { LEVELS, type LevelName } from './isis/config.js';

interface Input {
  readonly 'routing-protocol-instance-name'?: string;
  readonly 'routing-protocol-name'?: string;
  readonly level?: LevelName;
  readonly interface?: string;
}

const REASON = 'it was cleared by request';

function missing(appTag: string, message: string): never {
  throw new RpcError({ tag: 'data-missing', appTag, message });
}

function circuitsOf(speaker: IgpProcess, protocol: IgpProtocol, { interface: name }: Input): IgpInterface[] {
  if (name === undefined) return [...speaker.interfaces.values()];
  return [
    speaker.interfaces.get(name) ?? missing(`${protocol}-interface-not-found`, `the instance has no interface ${name}`),
  ];
}

function levelsOf(speaker: IgpProcess, { level = 'level-all' }: Input): number[] {
  const levels = (speaker as IsisProcess).config.levels.filter((each) => LEVELS[level].includes(each));
  return levels.length > 0 ? levels : missing('bad-isis-level', `the instance does not run ${level}`);
}

export function operations(config: IgpConfig): Operation[] {
  const operation = (
    protocol: IgpProtocol,
    rpc: string,
    action: (speaker: IgpProcess, input: Input) => void,
  ): Operation => ({
    path: `/ietf-${protocol}:${rpc}`,
    invoke(input: Input) {
      const name = input['routing-protocol-instance-name'] ?? input['routing-protocol-name'];
      const { speaker } = config.instances.find((each) => each.protocol === protocol && each.name === name) ?? {};
      action(
        speaker ?? missing('routing-protocol-instance-not-found', `no ${protocol} instance ${name} is running`),
        input,
      );
      return undefined;
    },
  });
  return [
    operation('isis', 'clear-adjacency', (speaker, input) => {
      const levels = levelsOf(speaker, input);
      for (const circuit of circuitsOf(speaker, 'isis', input) as IsisInterface[]) {
        if (circuit.adjacency?.levels.some((level) => levels.includes(level))) circuit.reset(REASON);
      }
    }),
    operation('isis', 'clear-database', (speaker, input) => speaker.clearDatabase(levelsOf(speaker, input))),
    operation('ospf', 'clear-neighbor', (speaker, input) => {
      for (const circuit of circuitsOf(speaker, 'ospf', input)) circuit.reset(REASON);
    }),
    operation('ospf', 'clear-database', (speaker) => speaker.clearDatabase()),
  ];
}
