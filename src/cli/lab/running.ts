/** The commands of `lab` that act on one that runs already. */
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { LabChange, LabWarning } from '../../agent/lab-changes.js';
import { printable } from '../../common/text.js';
import { CARD_WAITS, isRunning } from '../../ssh/local-nodes.js';
import { addControlOptions, withControl, type ControlFlags } from '../control.js';
import { ANSWER_SECONDS } from '../remote.js';
import { formatJson, operator } from '../terminal.js';
import { readData } from './data.js';

const CHOOSING = ['dataDir', 'wait', 'json'];
/** A process ends within a second of its lab. Where it is not seen to, its parent has yet to collect it. */
const EXIT_MS = 5000;
const READY_SECONDS = 30;

interface RunningFlags extends ControlFlags {
  readonly settings?: string;
  readonly name?: string;
  readonly reset?: boolean;
}

/** `own` is the option that has made it such a command. */
export function refuseStartOptions(lab: Command, called: string, own?: string): void {
  const misfit = lab.options.find((option) => {
    const name = option.attributeName();
    return lab.getOptionValueSource(name) === 'cli' && !CHOOSING.includes(name) && name !== own;
  });
  if (misfit) lab.error(`error: option '${misfit.flags}' cannot be used with ${called}`);
}

export function registerRunning(lab: Command): void {
  const add = (usage: string, description: string, run: (names: string[], flags: RunningFlags) => unknown): Command => {
    const command: Command = lab.command(usage).description(description);
    return command.action(async () => {
      refuseStartOptions(lab, `lab ${command.name()}`);
      await run(command.args, command.optsWithGlobals());
    });
  };
  const settings = ['--settings <yaml>', "as in the lab's file: YAML or JSON, or @FILE"] as const;
  const given = async (flags: RunningFlags): Promise<unknown> => readData(flags.settings, '--settings');

  add('ready', `wait until the lab is ready, for --wait or ${READY_SECONDS} s`, (_names, flags) =>
    waitUntilReady(flags),
  );
  add('add-node <name>', 'add a node', async ([name], flags) =>
    change(flags, undefined, 'addNode', name, await given(flags)),
  ).option(...settings);
  add('remove-node <name>', 'remove a node, with its links', ([name], flags) =>
    change(flags, name, 'removeNode', name),
  );
  add('add-link <a> <b>', 'add a link, or let a node join a LAN', async ([a, b], flags) =>
    change(flags, a, 'addLink', a, b, await given(flags)),
  ).option(...settings);
  add('remove-link <a> <b>', 'remove a link, or let a node leave a LAN', ([a, b], flags) =>
    change(flags, a, 'removeLink', a, b, flags.name),
  ).option('--name <interface>', 'which of several links');
  add('add-lan <nodes...>', 'add a LAN', async (nodes, flags) =>
    change(flags, nodes[0], 'addLan', nodes, await given(flags)),
  ).option(...settings);
  add('remove-lan <name>', 'remove a LAN', ([name], flags) => change(flags, undefined, 'removeLan', name));
  add('reload', "follow the lab's file as it is now, and keep the users' edits", (_names, flags) =>
    change(flags, undefined, 'reload', { reset: flags.reset }),
  ).option('--reset', 'also undo what these commands have added and removed');
  add('warnings', 'print what is amiss, and what changes have run into', (_names, flags) => printWarnings(flags));
  add('notify <node> <path> [data]', 'let a node send a notification of your own modules', notify);
  for (const command of lab.commands) addControlOptions(command, 'the result');
  letFilesWin(lab);
}

/** `lab ready` starts a file of that name. An empty one is no lab, and `lab warnings > warnings` makes one. */
function letFilesWin(lab: Command): void {
  const parse = lab.parseOptions.bind(lab);
  lab.parseOptions = (words) => {
    const parsed = parse(words);
    // The program has kept the operands that came before the first option.
    const { args } = lab.parent!;
    const [name, ...more] = [...args.slice(1, args.length - words.length), ...parsed.operands, ...parsed.unknown];
    const others = lab.commands.filter((each) => each.name() !== name);
    if (more.length === 0 && others.length < lab.commands.length && hasText(name!))
      Object.assign(lab, { commands: others });
    return parsed;
  };
}

const hasText = (file: string): boolean =>
  fs.existsSync(file) && fs.statSync(file).isFile() && fs.statSync(file).size > 0;

export async function stopLab(flags: ControlFlags): Promise<void> {
  const { pid, dataDir, exits } = await withControl(flags, { early: true }, async ({ card, call }) => ({
    ...card,
    exits: await call<boolean>('stop'),
  }));
  const deadline = performance.now() + EXIT_MS;
  while (exits && isRunning(pid) && performance.now() < deadline) await sleep(CARD_WAITS.pollMs / 5);
  console.log(flags.json ? formatJson({ stopped: true, pid, dataDir }, 2) : 'lab stopped');
}

export async function printInventory(flags: ControlFlags): Promise<void> {
  console.log(formatJson(await withControl(flags, {}, ({ call }) => call('inventory')), 2));
}

async function waitUntilReady(flags: ControlFlags): Promise<void> {
  const timeout = 1000 * (flags.wait ?? READY_SECONDS);
  // Its last look, which finds what to name, takes a while in a large lab.
  const lasting = flags.wait === undefined ? 0 : 1000 * ANSWER_SECONDS;
  await withControl(flags, { early: flags.wait !== undefined, lasting }, ({ call }) => call('lab', 'ready', timeout));
  console.log(flags.json ? formatJson({ ready: true }, 2) : 'lab ready');
}

async function change(flags: ControlFlags, node: string | undefined, ...order: unknown[]): Promise<void> {
  const done = await withControl(flags, { node }, ({ call }) => call<LabChange>('lab', ...order));
  if (flags.json) return console.log(formatJson(done, 2));
  const lines = [
    ...done.removed.map((each) => `removed ${each}`),
    ...done.added.map((each) => `added ${each}`),
    ...(done.reconfigured.length > 0 ? [`reconfigured ${done.reconfigured.join(', ')}`] : []),
  ];
  console.log(lines.map(printable).join('\n') || 'Nothing has changed.');
  for (const { message } of done.warnings) operator.tell(`warning: ${message}`);
}

async function printWarnings(flags: ControlFlags): Promise<void> {
  const warnings = await withControl(flags, {}, ({ call }) => call<LabWarning[]>('lab', 'warnings'));
  const lines = warnings.map(({ message }) => printable(message));
  console.log(flags.json ? formatJson(warnings, 2) : lines.join('\n') || 'No warnings.');
}

async function notify([node, path, text]: string[], flags: ControlFlags): Promise<void> {
  const data = await readData(text, 'the data');
  await withControl(flags, { node }, ({ call }) => call('node', node, 'notify', path, data));
  if (flags.json) console.log(formatJson({ sent: true }, 2));
}
