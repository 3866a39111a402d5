#!/usr/bin/env node
/**
 * The command line. Each command is a file that reads its arguments, calls agent/ or netconf/, and prints. It loads
 * those only when it runs, so that no command waits for another's code.
 */
import fs from 'node:fs';
import { Command, CommanderError } from 'commander';
import { codeOf, InputError } from '../common/errors.js';
import { registerCheck } from './check.js';
import { registerExport } from './export.js';
import { registerLab } from './lab.js';
import { registerPing } from './ping.js';
import { registerServe } from './serve.js';
import { registerShow } from './show.js';
import { registerUser } from './user.js';

const FAULTY_INPUT = 1;
const WRONG_USAGE = 2;

const manifest = fs.readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
const { version, description } = JSON.parse(manifest) as { version: string; description: string };
const program = new Command('sr-agent').description(description).version(version).exitOverride();
program.showHelpAfterError('(--help shows the usage)');

registerServe(program);
registerCheck(program);
registerLab(program);
registerShow(program);
registerPing(program);
registerUser(program);
registerExport(program);

// A reader that has gone, such as `head`, is no fault of ours.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') process.exitCode = FAULTY_INPUT;
  });
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  } else if (error instanceof InputError) {
    // It may quote a file or a server, which must not command the terminal.
    process.stderr.write(`sr-agent: ${error.message.replace(/[^\P{Cc}\n]/gu, '\uFFFD')}\n`);
    process.exitCode = FAULTY_INPUT;
  } else {
    throw error;
  }
}
