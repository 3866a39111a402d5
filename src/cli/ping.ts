/** `sr-agent ping`: asks a running node for an LSP ping or traceroute (RFC 8029), and prints what comes back. */
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { NetconfClient } from '../netconf/client.js';
import { element, leaf } from '../netconf/xml/print.js';
import { addNodeOptions, examples, wholeNumber, withNode, type NodeChoice } from './remote.js';
import { Entry } from './show/entry.js';
import { formatTable } from './table.js';
import { formatJson, paint, printable } from './terminal.js';

interface PingOptions extends NodeChoice {
  readonly prefix?: string;
  readonly tunnel?: string;
  readonly policy?: string;
  readonly candidatePath?: string;
  readonly segmentList?: string;
  readonly traceroute?: boolean;
  readonly count: number;
  readonly interval: number;
  readonly timeout?: number;
  readonly padding?: number;
  readonly maxTtl?: number;
  readonly flow?: number;
  readonly source?: string;
  readonly replyPath?: string;
  readonly json?: boolean;
}

const OAM = 'urn:sr-agent:yang:sr-agent-oam';

export function registerPing(program: Command): void {
  const pingOnly = (flags: string, description: string): Option => new Option(flags, description).conflicts('traceroute');
  const command = program
    .command('ping')
    .description('LSP ping or traceroute from a running node, along a tunnel or a policy, or to a prefix')
    .argument('[prefix]', 'a prefix with a SID; an address stands for its host route', parsePrefix)
    .option('--tunnel <name>', 'along this tunnel')
    .option('--policy <name>', 'along this policy')
    .option('--candidate-path <name>', 'of the policy (default: the active one)')
    .option('--segment-list <name>', 'of the candidate path')
    .option('-t, --traceroute', 'ask each hop in turn')
    .addOption(pingOnly('-c, --count <n>', 'how many requests').default(5).argParser(wholeNumber(1, 1e6)))
    .addOption(pingOnly('--interval <ms>', 'the pause between requests').default(200).argParser(wholeNumber(1, 60_000)))
    .addOption(pingOnly('--padding <octets>', 'make each request longer').argParser(wholeNumber(1, 9000)))
    .addOption(pingOnly('--reply-path <segments>', 'the way back: labels, prefixes or node names, with commas'))
    .addOption(new Option('--max-ttl <hops>', 'how far to trace (default: 30)').implies({ traceroute: true }).argParser(wholeNumber(1, 255)))
    .option('--timeout <ms>', 'the wait for each reply (default: 2000)', wholeNumber(1, 60_000))
    .option('--flow <n>', 'picks one of several equal paths', wholeNumber(0, 65535))
    .option('--source <address>', 'the address that replies are sent to')
    .option('--json', 'print the result as JSON');
  addNodeOptions(command)
    .addHelpText(
      'after',
      examples(
        'sr-agent ping 192.0.2.4',
        'sr-agent ping --node PE1 --tunnel primary --count 3',
        'sr-agent ping --node PE1 --policy gold --traceroute',
      ),
    )
    .action(async (prefix: string | undefined, given: PingOptions) => {
      const options = { ...given, prefix };
      checkTarget(command, options);
      const succeeded = await withNode(options, (client) => (options.traceroute ? trace : ping)(client, options));
      if (!succeeded) process.exitCode = 1;
    });
}

function parsePrefix(text: string): string {
  const [address = '', length] = text.split('/');
  const version = net.isIP(address);
  if (version === 0) throw new InvalidArgumentError('It must be an address or a prefix; for a name, use --tunnel or --policy.');
  return length === undefined ? `${address}/${version === 4 ? 32 : 128}` : text;
}

function checkTarget(command: Command, { prefix, tunnel, policy, candidatePath, segmentList }: PingOptions): void {
  if ([prefix, tunnel, policy].filter((target) => target !== undefined).length !== 1) {
    command.error('error: give one of a prefix, --tunnel and --policy', { exitCode: 2 });
  }
  if (policy === undefined && (candidatePath ?? segmentList) !== undefined) {
    command.error('error: --candidate-path and --segment-list need --policy', { exitCode: 2 });
  }
}

async function call(client: NetconfClient, rpc: string, options: PingOptions, more: string): Promise<Entry> {
  const { tunnel, policy, prefix, timeout, flow } = options;
  const leaves = {
    ...{ tunnel, policy, 'candidate-path': options.candidatePath, 'segment-list': options.segmentList, prefix },
    ...{ 'source-address': options.source, timeout, flow },
  };
  const input = Object.entries(leaves).map(([name, value]) => leaf(name, value));
  return Entry.of(await client.rpc(element(rpc, input.join('') + more, { xmlns: OAM })));
}

function replyPath(segments: string | undefined): string {
  const entries = segments?.split(',').map((segment, index) => {
    const type = /^\d+$/.test(segment) ? 'label' : segment.includes('/') ? 'prefix' : net.isIPv6(segment) ? 'srv6-sid' : 'node';
    return element('segment', leaf('position', index + 1) + leaf(type, segment));
  });
  return entries ? element('reply-path', entries.join('')) : '';
}

const pathOf = (output: Entry) => ({
  fec: output.texts('fec'),
  interface: output.text('interface'),
  labels: output.numbers('labels'),
});

/** The round trip time is in microseconds, as in the model. */
const answerOf = (entry: Entry) => ({
  responder: entry.text('responder'),
  'return-code': entry.number('return-code'),
  'return-subcode': entry.number('return-subcode'),
  meaning: entry.text('meaning'),
  'round-trip-time': entry.number('round-trip-time'),
  'reply-path': entry.text('reply-path'),
});

const inMilliseconds = (microseconds: number): string => (microseconds / 1000).toFixed(3);

function printHeading(verb: string, options: PingOptions, path: ReturnType<typeof pathOf>): void {
  const target = options.prefix ?? (options.tunnel === undefined ? `policy ${options.policy}` : `tunnel ${options.tunnel}`);
  const labels = path.labels.length > 0 ? `labels ${path.labels.join('/')}` : 'no label';
  console.log(printable(`${verb} ${target}: ${labels}${path.interface === undefined ? '' : ` on ${path.interface}`}`));
}

/** One request at a time, so that each reply is printed as it comes. */
async function ping(client: NetconfClient, options: PingOptions): Promise<boolean> {
  const input = leaf('count', 1) + leaf('padding', options.padding) + replyPath(options.replyPath);
  const requests: (ReturnType<typeof answerOf> & { sequence: number; success: boolean })[] = [];
  let path: ReturnType<typeof pathOf> | undefined;
  for (let sequence = 1; sequence <= options.count; sequence++) {
    if (sequence > 1) await sleep(options.interval);
    const output = await call(client, 'ping', options, input);
    const request = { sequence, success: output.boolean('success'), ...answerOf(output.all('request')[0] ?? output) };
    requests.push(request);
    if (!path && !options.json) printHeading('LSP ping', options, pathOf(output));
    path ??= pathOf(output);
    if (!options.json) console.log(paint(printable(`seq=${sequence} ${describe(request)}`), request.success ? undefined : 'bad'));
  }
  const times = requests.flatMap((request) => request['round-trip-time'] ?? []);
  const good = requests.filter((request) => request.success).length;
  const success = good === requests.length;
  if (options.json) console.log(formatJson({ success, sent: requests.length, received: times.length, ...path, requests }, 2));
  else console.log(`${requests.length} sent, ${times.length} received, ${good} successful${describeTimes(times)}`);
  return success;
}

function describe(answer: ReturnType<typeof answerOf>): string {
  const { responder, meaning, 'return-code': code, 'round-trip-time': time = 0, 'reply-path': back } = answer;
  if (responder === undefined) return meaning ?? 'no reply';
  return `from ${responder} time=${inMilliseconds(time)} ms code=${code} ${meaning}${back ? `, reply path ${back}` : ''}`;
}

function describeTimes(times: readonly number[]): string {
  if (times.length === 0) return '';
  const sorted = times.toSorted((a, b) => a - b);
  const figures = [sorted[0] ?? 0, times.reduce((sum, time) => sum + time) / times.length, sorted.at(-1) ?? 0];
  return `; min/avg/max = ${figures.map(inMilliseconds).join('/')} ms`;
}

async function trace(client: NetconfClient, options: PingOptions): Promise<boolean> {
  const output = await call(client, 'traceroute', options, leaf('max-ttl', options.maxTtl));
  const success = output.boolean('success');
  const hops = output.all('hop').map((hop) => ({
    ttl: hop.number('ttl'),
    ...answerOf(hop),
    downstream: hop.all('downstream').map((next) => ({
      address: next.text('address'),
      mtu: next.number('mtu'),
      labels: next.numbers('labels'),
      'fec-changes': next.texts('fec-change'),
    })),
  }));
  if (options.json) {
    console.log(formatJson({ success, ...pathOf(output), hops }, 2));
    return success;
  }
  printHeading('LSP traceroute', options, pathOf(output));
  const table = formatTable<(typeof hops)[number]>(
    [
      { heading: 'TTL', cell: (hop) => hop.ttl },
      { heading: 'RESPONDER', cell: (hop) => hop.responder },
      { heading: 'MS', cell: (hop) => hop['round-trip-time'] && inMilliseconds(hop['round-trip-time']) },
      { heading: 'NEXT HOP', cell: (hop) => hop.downstream.map((next) => next.address) },
      { heading: 'OUT LABELS', cell: (hop) => hop.downstream.map((next) => next.labels.join('/')) },
      { heading: 'CODE', cell: (hop) => hop['return-code'] },
      { heading: 'MEANING', cell: (hop) => hop.meaning ?? 'no reply' },
    ],
    hops,
  );
  console.log(`${table}\n${success ? paint('The egress was reached.', 'good') : paint('The egress was not reached.', 'bad')}`);
  return success;
}
