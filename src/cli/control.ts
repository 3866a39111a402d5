/** What the commands that use a control socket share: the options that choose it, and the calls. */
import type { Command } from 'commander';
import { InputError, messageOf } from '../common/errors.js';
import { inSeconds, TimeoutError, Wait } from '../common/wait.js';
import type { ControlChoice, Controlled } from '../control/index.js';
import { ANSWER_SECONDS, wholeNumber } from './remote.js';
import { operator } from './terminal.js';

export interface ControlFlags {
  readonly dataDir?: string;
  readonly lab?: string;
  readonly wait?: number;
  readonly json?: boolean;
}

interface ControlSession {
  readonly card: Controlled['card'];
  readonly call: Controlled['peer']['call'];
}

export const parseWait = wholeNumber(1, 86400);

export function addControlOptions(command: Command, printed: string): Command {
  return command
    .option('--json', `print ${printed} as JSON`)
    .optionsGroup('Which lab (by default, the one that runs on this machine):')
    .option('--data-dir <dir>', 'the one with this data directory')
    .option('--lab <file>', 'the one that was started from this file')
    .option('--wait <seconds>', 'how long to wait for it to start, and for each answer', parseWait);
}

/** `more.lasting` is how many ms an answer may take besides `--wait`. */
export async function withControl<Result>(
  { dataDir, lab: file, wait }: ControlFlags,
  { lasting = 0, ...more }: ControlChoice & { readonly lasting?: number },
  task: (session: ControlSession) => Promise<Result>,
): Promise<Result> {
  const { reachControl } = await import('../control/index.js');
  const impatient = (message: string): Error => new InputError(`${message}; --wait SECONDS allows more time`);
  const { card, peer } = await reachControl({ dataDir, file, wait, ...more }, (news) => operator.tell(news)).catch(
    (error: unknown) => {
      throw error instanceof TimeoutError ? impatient(error.message) : error;
    },
  );
  const call = async <Answer>(method: string, ...args: unknown[]): Promise<Answer> => {
    const limit = new Wait(
      { timeout: 1000 * (wait ?? ANSWER_SECONDS) + lasting },
      ({ message }) => peer.drop(impatient(message)),
      (timeout) => `process ${card.pid} has not answered within ${inSeconds(timeout)}`,
    );
    try {
      return await peer.call<Answer>(method, ...args);
    } catch (error) {
      throw new InputError(messageOf(error), { cause: error });
    } finally {
      limit.end();
    }
  };
  try {
    return await task({ card, call });
  } finally {
    peer.drop();
  }
}
