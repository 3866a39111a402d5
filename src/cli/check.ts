import { Option, type Command } from 'commander';
import { printable, shortened } from '../common/text.js';
import { formatJson, paint, warnings } from './terminal.js';
import { addLimit } from './usage.js';

interface CheckFlags {
  readonly models?: 'rfc' | 'draft';
  readonly yangDir?: string[];
  readonly limit?: Record<string, number>;
  readonly domain: boolean;
  readonly json?: boolean;
}

const HELP = `
Each file is the whole configuration of one router. The exit code is 1 if there is a fault.

Examples:
  sr-agent check router.xml
  sr-agent check --json routers/*.xml`;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function registerCheck(program: Command): void {
  program
    .command('check')
    .description('validate configurations offline, and audit their SIDs as one domain')
    .argument('<file...>', 'XML or JSON')
    .addOption(new Option('--models <set>', 'default: rfc').choices(['rfc', 'draft']))
    .option('--yang-dir <dir>', 'more modules; may be repeated', (dir, earlier: string[] = []) => [...earlier, dir])
    .option('--limit <name=value>', 'change a limit, as for serve; may be repeated', addLimit)
    .option('--no-domain', 'judge each file by itself')
    .option('--json', 'print the faults as JSON')
    .addHelpText('after', HELP)
    .action(check);
}

async function check(files: string[], { models, yangDir, limit, domain, json }: CheckFlags): Promise<void> {
  const { checkFiles, formatPlace } = await import('../agent/check/index.js');
  const faults = await checkFiles(files, { models, domain, yangDirs: yangDir, limits: limit, log: await warnings() });
  if (faults.length > 0) process.exitCode = 1;
  if (json) return void process.stdout.write(`${formatJson({ ok: faults.length === 0, files, faults }, 2)}\n`);
  const lines = faults.map((fault) =>
    printable(
      [formatPlace(fault), fault.path ?? [], fault.message]
        .flat()
        .map((part) => shortened(part))
        .join(': '),
    ),
  );
  const faulty = new Set(faults.map(({ file }) => file)).size;
  const summary =
    faults.length === 0
      ? paint(`ok: no faults in ${counted(files.length, 'file')}`, 'good')
      : paint(`${counted(faults.length, 'fault')} in ${faulty} of ${counted(files.length, 'file')}`, 'bad');
  process.stdout.write(`${[...lines, summary].join('\n')}\n`);
}
