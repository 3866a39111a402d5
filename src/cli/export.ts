import { pipeline } from 'node:stream/promises';
import { Option, type Command } from 'commander';
import { defaultDataDir } from '../common/data-dir.js';
import { codeOf, InputError, messageOf } from '../common/errors.js';
import { warnings } from './terminal.js';

interface ExportFlags {
  readonly dataDir: string;
  readonly format: 'xml' | 'json';
  readonly yangDir?: string[];
}

const HELP = `
The node may be running. The output holds the secrets of key chains, and serve --config takes it back.

Examples:
  sr-agent export > router.xml
  sr-agent export --data-dir /var/lib/sr-agent --json`;

export function registerExport(program: Command): void {
  program
    .command('export')
    .description('print the stored configuration')
    .option('--data-dir <dir>', "the node's data directory", defaultDataDir())
    .addOption(new Option('--format <format>', 'the encoding').choices(['xml', 'json']).default('xml'))
    .addOption(new Option('--json', 'the same as --format json').implies({ format: 'json' }))
    .option('--yang-dir <dir>', 'as given to serve; may be repeated', (dir, earlier: string[] = []) => [
      ...earlier,
      dir,
    ])
    .addHelpText('after', HELP)
    .action(run);
}

async function run({ dataDir, format, yangDir: yangDirs }: ExportFlags): Promise<void> {
  const { exportConfiguration } = await import('../agent/export.js');
  try {
    await pipeline(exportConfiguration({ dataDir, format, yangDirs, log: await warnings() }), process.stdout, {
      end: false,
    });
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    if (codeOf(error) !== 'EPIPE') throw new InputError(`the export is incomplete: ${messageOf(error)}`);
  }
}
