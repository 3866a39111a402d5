/** `sr-agent fault`: breaks the links, nodes and requests of a running lab. See docs/faults.md. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { LabFaults } from '../agent/types.js';
import { addControlOptions, withControl, type ControlFlags } from './control.js';
import { faultLines } from './fault/list.js';
import { examples, wholeNumber } from './remote.js';
import { formatJson } from './terminal.js';

type Flags = ControlFlags & Readonly<Record<string, unknown>>;

/** A call on the control socket. */
interface Order {
  readonly call?: readonly [string, ...unknown[]];
  /** It picks the lab, if several run. */
  readonly node?: string;
  readonly orServe?: boolean;
}

const ONE_WAY = ['--one-way', 'only from the first end to the second'] as const;
const ERROR_DETAILS = ['message', 'type', 'appTag', 'errorPath', 'info'];

const HELP = examples(
  'sr-agent fault cut A B --silent',
  'sr-agent fault impair A B --loss 5% --delay 20 --jitter 5',
  'sr-agent fault kill B',
  'sr-agent fault rpc A --operation commit --error resource-denied',
  'sr-agent fault clear',
);

export function registerFault(program: Command): void {
  const fault = program.command('fault').description('break links, nodes and requests in a running lab');
  fault.addHelpText('after', HELP);
  registerLinks(fault);
  registerNodes(fault);
  registerRequests(fault);
  act(fault.command('list').description('print the faults that are in force'), () => ({ orServe: true }));
  const clear = fault
    .command('clear')
    .description('mend the links, start the nodes and forget the faults of requests')
    .argument('[node]', 'only this node, with its links')
    .option('--id <id>', "only this fault of the node's requests", wholeNumber(1, Number.MAX_SAFE_INTEGER));
  act(clear, ([node], { id }) => ({
    call: id === undefined ? ['clear', node] : ['node', node, 'clearInjected', id],
    node,
    orServe: true,
  }));
  for (const command of fault.commands) addControlOptions(command, 'the faults that are then in force');
}

function registerLinks(fault: Command): void {
  const link = (method: string, description: string, optionsOf?: (flags: Flags) => object): Command => {
    const command = fault
      .command(method)
      .description(description)
      .argument('<a>', 'a node')
      .argument('<b>', 'a node or a LAN')
      .option('--name <interface>', 'which of several links');
    return act(command, ([a, b], flags) => ({
      call: ['link', [a, b, flags['name']], method, optionsOf?.(flags)],
      node: a,
    }));
  };
  link('cut', 'cut a link', ({ oneWay, silent }) => ({ oneWay, silent }))
    .option(...ONE_WAY)
    .option('--silent', 'keep the carrier, so that only BFD and hold timers notice');
  link('mend', "end a link's cuts and impairments");
  link('impair', 'make a link lose or delay packets', ({ loss, delay, jitter, seed, oneWay }) => ({
    ...{ loss, delay, jitter, seed, oneWay },
  }))
    .option('--loss <fraction>', 'of the packets, such as 0.05 or 5%', fraction)
    .option('--delay <ms>', 'of each packet', decimal)
    .option('--jitter <ms>', 'by which the delay varies', decimal)
    .option('--seed <number>', 'the same seed and packets give the same losses', wholeNumber(0, 2 ** 32 - 1))
    .option(...ONE_WAY);
}

function registerNodes(fault: Command): void {
  const node = (method: string, description: string): Command =>
    act(fault.command(method).description(description).argument('<node>', 'its name'), ([name], { silent }) => ({
      call: ['node', name, method, ...(silent ? [{ silent }] : [])],
      node: name,
    }));
  node('kill', "cut a node's power").option('--silent', 'its links keep their carrier, and nobody is told');
  node('stop', 'shut a node down in order');
  node('start', 'start a node again, with its port, keys and stored configuration');
}

function registerRequests(fault: Command): void {
  const command = fault
    .command('rpc')
    .description("make a node's requests fail, wait or lose their session")
    .argument('[node]', 'its name; none for a `serve` with --faults')
    .requiredOption('-o, --operation <name>', 'an RPC or action; or login; or apply, for any change of running')
    .option('--user <name>', "only this user's requests")
    .option('--path <path>', 'only requests that touch this node')
    .option('--times <count>', 'how often it applies, or always (default: 1)', times)
    .option('--delay <ms>', 'before the request is handled', decimal)
    .addOption(new Option('--drop <when>', 'end the session, before or after the work').choices(['before', 'after']))
    .option('--error <tag>', 'answer with this error-tag')
    .option('--message <text>', 'its error-message')
    .option('--type <type>', 'its error-type')
    .option('--app-tag <tag>', 'its error-app-tag')
    .option('--error-path <path>', 'its error-path')
    .option('--info <name=value>', 'its error-info, such as session-id=7; may be repeated', addInfo);
  act(command, ([node], flags) => {
    const { operation, user, path, times, delay, drop, error: tag, message, type, appTag, errorPath, info } = flags;
    const detail = command.options.find((each) => ERROR_DETAILS.includes(each.attributeName()) && isGiven(each));
    if (detail && tag === undefined) command.error(`error: option '${detail.flags}' needs --error`);
    const error = tag === undefined ? undefined : { tag, message, type, appTag, path: errorPath, info };
    return {
      call: ['node', node, 'inject', { operation, user, path, times, error, delay, drop }],
      node,
      orServe: true,
    };
  });
  const isGiven = (option: Option): boolean => command.getOptionValue(option.attributeName()) !== undefined;
}

/** Each command prints the faults that are in force after it. */
function act(command: Command, orderOf: (names: (string | undefined)[], flags: Flags) => Order): Command {
  return command.action(async () => {
    const flags = command.opts<Flags>();
    const { call: order, ...choice } = orderOf(command.args, flags);
    const faults = await withControl(flags, choice, async ({ call }) => {
      if (order) await call(...order);
      return call<LabFaults>('faults');
    });
    console.log(flags.json ? formatJson(faults, 2) : faultLines(faults).join('\n'));
  });
}

function decimal(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a number of milliseconds.');
}

function fraction(text: string): number {
  const [, digits, percent] = /^(\d+\.?\d*|\.\d+)(%?)$/.exec(text) ?? [];
  const value = Number(percent ? `${digits}e-2` : digits);
  if (value <= 1) return value;
  throw new InvalidArgumentError('It must be a fraction from 0 to 1, or a percentage such as 5%.');
}

function times(text: string): number | 'always' {
  if (text === 'always') return text;
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number above 0, or always.');
}

function addInfo(text: string, earlier: Record<string, unknown> = {}): Record<string, unknown> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('It must be NAME=VALUE.');
  return { ...earlier, [name]: name === 'session-id' && /^\d+$/.test(value!) ? Number(value) : value };
}
