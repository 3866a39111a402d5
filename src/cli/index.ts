/**
 * The commands. Each is a file that reads its arguments, calls agent/ or netconf/, and prints. It loads those only when
 * it runs, so that no command waits for another's code. main.ts is the executable.
 */
import fs from 'node:fs';
import { Command, CommanderError } from 'commander';
import { packageFile } from '../common/package-file.js';
import { registerAudit } from './audit.js';
import { registerCheck } from './check.js';
import { registerExport } from './export.js';
import { registerLab } from './lab.js';
import { registerPing } from './ping.js';
import { registerServe } from './serve.js';
import { registerShow } from './show.js';
import { registerUser } from './user.js';
import { registerWhatIf } from './what-if.js';

export { formatTable } from './table.js';
export { formatJson } from './terminal.js';

const WRONG_USAGE = 2;

export async function runProgram(): Promise<void> {
  const manifest = fs.readFileSync(packageFile('package.json'), 'utf8');
  const { version, description } = JSON.parse(manifest) as { version: string; description: string };
  const program = new Command('sr-agent').description(description).version(version).exitOverride();
  program.showHelpAfterError('(--help shows the usage)');

  registerServe(program);
  registerCheck(program);
  registerLab(program);
  registerShow(program);
  registerAudit(program);
  registerWhatIf(program);
  registerPing(program);
  registerUser(program);
  registerExport(program);

  try {
    await program.parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  }
}
