import { pipeline } from 'node:stream/promises';
import { Option, type Command } from 'commander';
import { MODULE_OPTIONS } from '../agent/options.js';
import { defaultDataDir } from '../common/data-dir.js';
import { codeOf, InputError, messageOf } from '../common/errors.js';
import { addOptions, optionsFrom } from './options.js';
import { warnings } from './terminal.js';

interface ExportFlags {
  readonly dataDir: string;
  readonly format: 'xml' | 'json';
}

const HELP = `
The node may be running. The output holds the secrets of key chains, and serve --config takes it back.

Examples:
  sr-agent export > router.xml
  sr-agent export --data-dir /var/lib/sr-agent --json`;

export function registerExport(program: Command): void {
  const command = program
    .command('export')
    .description('print the stored configuration')
    .option('--data-dir <dir>', "the node's data directory", defaultDataDir())
    .addOption(new Option('--format <format>', 'the encoding').choices(['xml', 'json']).default('xml'))
    .addOption(new Option('--json', 'the same as --format json').implies({ format: 'json' }));
  addOptions(command, MODULE_OPTIONS).addHelpText('after', HELP).action(run);
}

async function run(flags: ExportFlags): Promise<void> {
  const { dataDir, format } = flags;
  const { exportConfiguration } = await import('../agent/export.js');
  try {
    await pipeline(
      exportConfiguration({ ...optionsFrom(flags), dataDir, format, log: await warnings() }),
      process.stdout,
      {
        end: false,
      },
    );
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    if (codeOf(error) !== 'EPIPE') throw new InputError(`the export is incomplete: ${messageOf(error)}`);
  }
}
