import { Option, type Command } from 'commander';
import type { CheckResult } from '../agent/check/index.js';
import { MODULE_OPTIONS, NODE_OPTIONS } from '../agent/options.js';
import { printable, shortened } from '../common/text.js';
import { addOptions, optionsFrom } from './options.js';
import { formatJson, paint, warnings } from './terminal.js';

interface CheckFlags {
  readonly domain: boolean;
  readonly strict?: boolean;
  readonly json?: boolean;
}

const HELP = `
Each file is the whole configuration of one router. The exit code is 1 if there is a fault.
The audit's other findings are printed too, and count only with --strict.

Examples:
  sr-agent check router.xml
  sr-agent check --strict --json routers/*.xml`;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function registerCheck(program: Command): void {
  const command = program
    .command('check')
    .description('validate configurations offline, and audit them as one domain')
    .argument('<file...>', 'XML or JSON')
    .addOption(new Option('--models <set>', 'default: rfc').choices(['rfc', 'draft']))
    .option('--no-domain', 'judge each file by itself')
    .option('--strict', 'fail on any finding that is not acknowledged')
    .option('--json', 'print the faults and findings as JSON');
  addOptions(command, [...MODULE_OPTIONS, ...NODE_OPTIONS.filter(({ key }) => key === 'limit')])
    .addHelpText('after', HELP)
    .action(check);
}

async function check(files: string[], flags: CheckFlags): Promise<void> {
  const { checkFiles } = await import('../agent/check/index.js');
  const result = await checkFiles(files, { ...optionsFrom(flags), domain: flags.domain, log: await warnings() });
  const { ok, text } = await outcomeOf(result, files, flags);
  if (!ok) process.exitCode = 1;
  process.stdout.write(`${text}\n`);
}

export async function outcomeOf(
  result: CheckResult,
  files: readonly string[],
  { strict, json }: Pick<CheckFlags, 'strict' | 'json'>,
): Promise<{ ok: boolean; text: string }> {
  const { formatPlace } = await import('../agent/check/index.js');
  const { faults, findings, omitted } = result;
  // Who asks only for faults, and has no finding, hears nothing of the audit.
  const isAudited = strict === true || findings.length > 0;
  const unseen = isAudited ? result.unseen : [];
  const fails = strict === true && [...findings, ...omitted].some(({ acknowledged }) => !acknowledged);
  const ok = faults.length === 0 && !fails;
  if (json) return { ok, text: formatJson({ ok, files, ...(isAudited ? result : { faults }) }, 2) };
  const lineOf = (...parts: (string | undefined)[]): string =>
    printable(parts.flatMap((part) => (part === undefined ? [] : shortened(part))).join(': '));
  const lines = [
    ...faults.map((fault) => lineOf(formatPlace(fault), fault.path, fault.message)),
    ...findings.flatMap(({ file, line, severity, kind, message, remedy, id, reason, acknowledged }) => [
      lineOf(file && formatPlace({ file, line }), `${acknowledged ? 'acknowledged ' : ''}${severity} ${kind}`, message),
      ...(acknowledged ? [lineOf('  Reason', reason)] : [lineOf('  Fix', remedy), `  Id: ${printable(id)}`]),
    ]),
    ...omitted.map(({ kind, count }) => `left out: ${count} more of the kind ${kind}, past the limit listed-findings`),
    ...unseen.map((what) => lineOf(what)),
  ];
  return { ok, text: [...lines, paint(summaryOf(result, files, ok), ok ? 'good' : 'bad')].join('\n') };
}

function summaryOf({ faults, findings }: CheckResult, files: readonly string[], ok: boolean): string {
  const faulty = new Set(faults.map(({ file }) => file)).size;
  const ofFaults =
    faults.length === 0
      ? `${ok ? 'ok: ' : ''}no faults in ${counted(files.length, 'file')}`
      : `${counted(faults.length, 'fault')} in ${faulty} of ${counted(files.length, 'file')}`;
  const open = findings.filter(({ acknowledged }) => !acknowledged);
  const counts = ['error', 'warning', 'note'].flatMap((severity) => {
    const { length } = open.filter((finding) => finding.severity === severity);
    return length > 0 ? counted(length, severity) : [];
  });
  if (counts.length === 0) return ofFaults;
  return `${ofFaults}; the audit found ${counts.join(', ')}${ok ? ', on which --strict would fail' : ''}`;
}
