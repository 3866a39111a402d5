/** What the commands that talk to a running node share: the options that choose it, and the session. */
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../common/errors.js';
import { TimeoutError } from '../common/wait.js';
import { printable } from '../common/text.js';
import type { NetconfClient } from '../netconf/client/index.js';
import type { NodeChoice } from '../ssh/client/index.js';
import { operator } from './terminal.js';

export type { NodeChoice };

/** More than the agent's own `datastore-seconds`, so that a request that it gives up fails with its words. */
export const ANSWER_SECONDS = 180;

/** A parser for an option's value. */
export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

export function addNodeOptions(command: Command): Command {
  return command
    .optionsGroup('Which node (by default, the one that runs on this machine):')
    .option('-n, --node <name>', 'a node of a running lab')
    .option('--data-dir <dir>', 'the node that serves this data directory')
    .option('--host <host>', 'the address of a node')
    .option('-p, --port <port>', 'its port (default: 2022)', wholeNumber(1, 65535))
    .option('-u, --user <name>', 'the account (default: admin); SR_AGENT_PASSWORD may hold its password')
    .option('-i, --identity <file>', 'a private key (default: those in ~/.ssh and in ssh-agent)')
    .option('--known-hosts <file>', 'the host keys on record (default: ~/.ssh/known_hosts)')
    .option('--accept-new', 'record a new host key without asking')
    .option('--wait <seconds>', 'how long to wait for the node to start, and for each answer', wholeNumber(1, 86400));
}

export async function withNode<Result>(
  choice: NodeChoice,
  task: (client: NetconfClient) => Promise<Result>,
): Promise<Result> {
  const { connect, NetconfError } = await import('../netconf/client/index.js');
  const { findNode } = await import('../ssh/client/index.js');
  const patience = {
    timeout: 1000 * (choice.wait ?? ANSWER_SECONDS),
    silenceTimeout: choice.wait && 1000 * choice.wait,
  };
  let client: NetconfClient | undefined;
  // A command that follows the node would go on for ever after its reader, such as `head`, has gone.
  process.stdout.once('error', () => process.exit());
  try {
    client = await connect({ ...(await findNode(choice, operator)), ...patience });
    return await task(client);
  } catch (error) {
    if (error instanceof TimeoutError) throw new InputError(`${error.message}; --wait SECONDS allows more time`);
    throw error instanceof NetconfError ? new InputError(printable(error.message), { cause: error }) : error;
  } finally {
    await client?.close();
  }
}

/** The text for `addHelpText('after', ...)`. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}
