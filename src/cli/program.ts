import fs from 'node:fs';
import { Command, CommanderError } from 'commander';
import { packageFile } from '../common/package-file.js';

const WRONG_USAGE = 2;

export async function runCommands(commands: readonly ((program: Command) => void)[]): Promise<void> {
  const manifest = fs.readFileSync(packageFile('package.json'), 'utf8');
  const { version, description } = JSON.parse(manifest) as { version: string; description: string };
  const program = new Command('sr-agent').description(description).version(version).exitOverride();
  program.showHelpAfterError('(--help shows the usage)');

  for (const register of commands) register(program);

  try {
    await program.parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  }
}
