/** `sr-agent ping`: asks a running node for an LSP ping or traceroute (RFC 8029), and prints what comes back. */
import net from 'node:net';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { runPing } from './ping/echo.js';
import type { PingOptions } from './ping/probe.js';
import { trace } from './ping/trace.js';
import { addNodeOptions, examples, wholeNumber, withNode } from './remote.js';

export function registerPing(program: Command): void {
  const pingOnly = (flags: string, description: string): Option =>
    new Option(flags, description).conflicts('traceroute');
  const command = program
    .command('ping')
    .description('LSP ping or traceroute from a running node, along a tunnel or a policy, or to a prefix')
    .argument('[prefix]', 'a prefix with a SID; an address stands for its host route', parsePrefix)
    .option('--algorithm <n>', "follow the prefix's SID of this algorithm, such as 128", wholeNumber(0, 255))
    .option('--tunnel <name>', 'along this tunnel')
    .option('--policy <name>', 'along this policy')
    .option('--candidate-path <name>', 'of the policy (default: the active one)')
    .option('--segment-list <name>', 'of the candidate path')
    .option('--repair', 'along the backup that stands by for the first link')
    .option('-t, --traceroute', 'ask each hop in turn')
    .addOption(pingOnly('-c, --count <n>', 'how many requests').default(5).argParser(wholeNumber(1, 1e6)))
    .addOption(pingOnly('--interval <ms>', 'the pause between requests').default(200).argParser(wholeNumber(1, 60_000)))
    .addOption(pingOnly('--padding <octets>', 'make each request longer').argParser(wholeNumber(1, 9000)))
    .addOption(pingOnly('--reply-path <segments>', 'the way back: labels, prefixes or node names, with commas'))
    .addOption(
      new Option('--max-ttl <hops>', 'how far to trace (default: 30)')
        .implies({ traceroute: true })
        .argParser(wholeNumber(1, 255)),
    )
    .option('--timeout <ms>', 'the wait for each reply (default: 2000)', wholeNumber(1, 60_000))
    .option('--flow <n>', 'picks one of several equal paths', wholeNumber(0, 65535))
    .option('--source <address>', 'the address that replies are sent to')
    .option('--json', 'print the result as JSON');
  addNodeOptions(command)
    .addHelpText(
      'after',
      examples(
        'sr-agent ping 192.0.2.4',
        'sr-agent ping 192.0.2.4 --repair --traceroute',
        'sr-agent ping 192.0.2.4 --algorithm 128 --traceroute',
        'sr-agent ping --node PE1 --tunnel primary --count 3',
        'sr-agent ping --node PE1 --policy gold --traceroute',
      ),
    )
    .action(async (prefix: string | undefined, given: PingOptions) => {
      const options = { ...given, prefix };
      checkTarget(command, options);
      const succeeded = await withNode(options, (client) => (options.traceroute ? trace : runPing)(client, options));
      if (!succeeded) process.exitCode = 1;
    });
}

function parsePrefix(text: string): string {
  const [address = '', length] = text.split('/');
  const version = net.isIP(address);
  if (version === 0)
    throw new InvalidArgumentError('It must be an address or a prefix; for a name, use --tunnel or --policy.');
  return length === undefined ? `${address}/${version === 4 ? 32 : 128}` : text;
}

function checkTarget(command: Command, options: PingOptions): void {
  const { prefix, algorithm, tunnel, policy, candidatePath, segmentList } = options;
  if ([prefix, tunnel, policy].filter((target) => target !== undefined).length !== 1) {
    command.error('error: give one of a prefix, --tunnel and --policy', { exitCode: 2 });
  }
  if (algorithm !== undefined && prefix === undefined)
    command.error('error: --algorithm needs a prefix', { exitCode: 2 });
  if (policy === undefined && (candidatePath ?? segmentList) !== undefined) {
    command.error('error: --candidate-path and --segment-list need --policy', { exitCode: 2 });
  }
}
