/** What the commands share that read capture files in place of a node. */
import type { Command } from 'commander';
import { printable, shortened } from '../common/text.js';
import { addLimit } from './usage.js';

export interface CaptureFlags {
  readonly limit?: Record<string, number>;
}

const NODE_OPTIONS = ['node', 'dataDir', 'host', 'port', 'user', 'identity', 'knownHosts', 'acceptNew', 'wait'];

export function addCaptureOptions(command: Command): Command {
  return command
    .argument('[file...]', 'pcap or pcapng captures, read in place of a node; - is standard input')
    .option('--limit <name=value>', 'with files: change a limit, such as capture-entries; may be repeated', addLimit);
}

/** An option is never ignored. `ofNodes` are the command's own that mean nothing for files. */
export function refuseMixedOptions(command: Command, files: readonly string[], ofNodes: readonly string[] = []): void {
  const wrong = files.length > 0 ? [...NODE_OPTIONS, ...ofNodes] : ['limit'];
  const given = command.options.find(
    (option) =>
      wrong.includes(option.attributeName()) && command.getOptionValueSource(option.attributeName()) === 'cli',
  );
  if (given)
    command.error(`error: ${given.long} is for ${files.length > 0 ? 'a node, not for files' : 'capture files'}`);
}

export function warnOf({ warnings = [] }: { readonly warnings?: readonly string[] }): void {
  for (const warning of warnings) process.stderr.write(`sr-agent: warning: ${printable(shortened(warning))}\n`);
}
