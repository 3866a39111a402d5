#!/usr/bin/env node
/** The command line's entry point. It imports next to nothing, so that it can say why the rest does not load. */
import { bundledPackage, runBundle } from '../common/bundle.js';
import { mayLackDescriptors, RAISE_THE_LIMIT, tellsOfDescriptors } from '../common/descriptors.js';
import { codeOf, InputError, isSystemError, messageOf, reasonOf } from '../common/errors.js';
import { printable, shortened } from '../common/text.js';
import type { runProgram } from './index.js';

const FAULTY_INPUT = 1;

/** Undefined for a fault of ours, which keeps its stack. */
function explain(error: unknown): string | undefined {
  const remedy = tellsOfDescriptors(error) ? `; ${RAISE_THE_LIMIT}` : '';
  if (error instanceof InputError) return error.message + remedy;
  if (isSystemError(error)) return `${error.path ?? error.syscall}: ${reasonOf(error)}${remedy}`;
  if (mayLackDescriptors(error)) return `too many open files (${messageOf(error).split('\n')[0]}); ${RAISE_THE_LIMIT}`;
  return undefined;
}

let complained = false;

/** Only the first failure is told, since the others follow from it. */
function complain(message: string): void {
  process.exitCode = FAULTY_INPUT;
  if (complained) return;
  complained = true;
  // It may quote a file or a server, which must not command the terminal.
  const lines = message.split('\n').map((line) => printable(shortened(line, 4096)));
  process.stderr.write(`sr-agent: ${lines.join('\n')}\n`);
}

// A reader that has gone, such as `head`, is no fault of ours.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') complain(`the output is incomplete: ${reasonOf(error)}`);
});
process.stderr.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') process.exitCode = FAULTY_INPUT;
});

try {
  const commands = runBundle(process.argv[2] === 'audit' ? 'audit' : 'commands', bundledPackage) as {
    runProgram: typeof runProgram;
  };
  await commands.runProgram();
} catch (error) {
  const message = explain(error);
  if (message === undefined) throw error;
  complain(message);
}
