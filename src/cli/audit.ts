/** `sr-agent audit`: what was judged, and what is wrong. */
import type { Command } from 'commander';
import type { AuditReport } from '../audit/index.js';
import { reportOfNode } from './audit/node.js';
import { tuneForShortRun } from './audit/short-run.js';
import { reportLines } from './audit/text.js';
import { addCaptureOptions, refuseMixedOptions, warnOf, type CaptureFlags } from './captures.js';
import { addNodeOptions, examples, wholeNumber, withNode, type NodeChoice } from './remote.js';
import { joined, print } from './show/output.js';
import { formatJson } from './terminal.js';

interface AuditOptions extends NodeChoice, CaptureFlags {
  readonly json?: boolean;
  readonly settle: number;
}

const FAILED = 1;

export function registerAudit(program: Command): void {
  const command = program
    .command('audit')
    .description("judge a network's segment routing, and say how much of it was seen; exit 1 on an error or when blind")
    .option('--json', 'print the report as JSON')
    .option('--settle <seconds>', 'how long to wait for a network that is converging', wholeNumber(0, 3600), 60);
  addNodeOptions(addCaptureOptions(command))
    .addHelpText(
      'after',
      examples(
        'sr-agent audit',
        'sr-agent audit core.pcap',
        'sr-agent audit --node PE1',
        'sr-agent audit --host 192.0.2.1 --user noc --json',
      ),
    )
    .action(async (files: string[], options: AuditOptions) => {
      refuseMixedOptions(command, files, ['settle']);
      const ofNode = (): Promise<AuditReport> => withNode(options, (client) => reportOfNode(client, options.settle));
      await printReport(await (files.length > 0 ? reportOfFiles(files, options) : ofNode()), options);
    });
}

async function reportOfFiles(files: readonly string[], { limit }: CaptureFlags): Promise<AuditReport> {
  const { auditCaptures } = await import('../agent/captures.js');
  tuneForShortRun();
  const report = await auditCaptures(files, { limits: limit });
  warnOf(report);
  return report;
}

/** It also sets the exit code. */
async function printReport(report: AuditReport, { json }: AuditOptions): Promise<void> {
  if (!report.ok) process.exitCode = FAILED;
  await print(json ? [formatJson(report, 2)] : joined(reportLines(report)));
}
