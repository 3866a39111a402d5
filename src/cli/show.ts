/** `sr-agent show`: tables of a running node's state, read over NETCONF. */
import fs from 'node:fs';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError, messageOf } from '../common/errors.js';
import { printable } from '../common/text.js';
import type { NetconfClient, ReplyData } from '../netconf/client/index.js';
import { addNodeOptions, examples, wholeNumber, withNode, type NodeChoice } from './remote.js';
import { advertisements } from './show/advertisements.js';
import { algorithms, inAlgorithm } from './show/algorithms.js';
import { bfd } from './show/bfd.js';
import { bgpLs } from './show/bgp-ls.js';
import { database } from './show/database.js';
import { discriminators } from './show/discriminators.js';
import { Entry } from './show/entry.js';
import { registerEvents } from './show/events.js';
import { interfaces } from './show/interfaces.js';
import { neighbors } from './show/neighbors.js';
import { joined, jsonArray, print, type Printout } from './show/output.js';
import { labels, policies, tunnels } from './show/paths.js';
import { reflector } from './show/reflector.js';
import { repairs, repairsIn } from './show/repairs.js';
import { flexAlgoRoutes, routes } from './show/routes.js';
import { Rows } from './show/rows.js';
import { SCENE_PATHS, sceneIn } from './show/scene.js';
import { conflicts, sids } from './show/sids.js';
import { topology } from './show/topology.js';
import { filterFor, type ShowView } from './show/view.js';
import { watch } from './show/watch.js';
import { tableLines } from './table.js';
import { paint } from './terminal.js';

interface TableOptions extends NodeChoice {
  readonly json?: boolean;
  /** True for stdout, or a file. */
  readonly svg?: true | string;
  readonly lab?: boolean;
  readonly watch?: number;
  readonly detail?: boolean;
  readonly router?: string;
  readonly algorithm?: number;
}

const VIEWS = [
  sids,
  conflicts,
  labels,
  tunnels,
  policies,
  bfd,
  reflector,
  discriminators,
  neighbors,
  bgpLs,
  interfaces,
  algorithms,
  routes,
  repairs,
];
const BY_ALGORITHM = new Map<ShowView, (algorithm: number) => ShowView>([
  [labels, () => labels],
  [routes, () => flexAlgoRoutes],
  [repairs, repairsIn],
]);
const WITH_DEFAULTS = { withDefaults: 'report-all' } as const;

export function registerShow(program: Command): void {
  const show = program
    .command('show')
    .description('print tables from a running node')
    .addHelpText(
      'after',
      examples(
        'sr-agent show sids',
        'sr-agent show tunnels --node PE1 --watch',
        'sr-agent show conflicts --host pe1.example.net --user noc --json',
      ),
    );
  for (const view of VIEWS) {
    const flexible = BY_ALGORITHM.get(view);
    const chosen = ({ algorithm }: TableOptions): ShowView =>
      algorithm ? inAlgorithm(flexible!(algorithm), algorithm) : view;
    const command = registerView(show, view, chosen);
    if (flexible) command.option('--algorithm <n>', 'those of this flexible algorithm', wholeNumber(128, 255));
  }
  registerView(show, database(), ({ detail, router }) => (detail ? advertisements : database)(router))
    .option('--detail', "print the routers' links, prefixes, SIDs and attributes, and what is ignored")
    .option('--router <name>', 'only the router with this name or id');
  registerView(show, topology)
    .addOption(
      new Option('--svg [file]', 'draw nodes, links, SIDs, paths and sessions, into a file or to stdout').conflicts([
        'json',
        'watch',
      ]),
    )
    .addOption(new Option('--lab', 'print a lab file that runs the same network').conflicts(['json', 'watch', 'svg']));
  registerEvents(show);
}

/** `chosen` gives the view that the options ask for. */
function registerView(
  show: Command,
  view: ShowView,
  chosen: (options: TableOptions) => ShowView = () => view,
): Command {
  const start = `sr-agent show ${view.name}`;
  const command = show
    .command(view.name)
    .description(view.summary)
    .option('--json', 'print the rows as JSON')
    .addOption(
      new Option('-w, --watch [seconds]', 'read again, and print each change').preset('1').argParser(parseSeconds),
    );
  return addNodeOptions(command)
    .addHelpText(
      'after',
      examples(start, `${start} --node PE1 --watch`, `${start} --host 192.0.2.1 -i ~/.ssh/noc --json`),
    )
    .action((options: TableOptions) =>
      withNode(options, async (client) => {
        const warn = warner();
        const read = (): Promise<Printout> => render(client, chosen(options), options, warn);
        if (options.lab) await (await import('./show/lab-file.js')).printLab(client);
        else if (typeof options.svg === 'string') save(options.svg, await draw(client));
        else if (options.svg) console.log(await draw(client));
        else if (options.watch === undefined) await print((await read()).pieces());
        else await watch(read, options.watch, options.json ? undefined : start);
      }),
    );
}

/** Beside JSON, whose shape is fixed. A watch repeats a warning only after it was gone. */
function warner(): (warnings: readonly string[]) => void {
  let last: readonly string[] = [];
  return (warnings) => {
    for (const warning of warnings) if (!last.includes(warning)) console.error(`warning: ${warning}`);
    last = warnings;
  };
}

async function draw(client: NetconfClient): Promise<string> {
  const data: Entry = Entry.of(await client.getInBatches(filterFor(SCENE_PATHS), [], () => undefined, WITH_DEFAULTS));
  return (await import('./show/picture.js')).drawScene(sceneIn(data));
}

async function render(
  client: NetconfClient,
  view: ShowView,
  options: TableOptions,
  warn: ReturnType<typeof warner>,
): Promise<Printout> {
  const rows = new Rows(view.order);
  const add = (batch: ReplyData): void => rows.add(view.rows(Entry.of(batch)));
  const rest = await client.getInBatches(filterFor(view.paths), view.lists ?? [], add, WITH_DEFAULTS);
  add(rest);
  const { complete } = view;
  const shown = complete ? { size: rows.size, [Symbol.iterator]: () => complete(rows) } : rows;
  const caveats = (view.caveats?.(Entry.of(rest)) ?? []).map(printable);
  const notes = (view.notes?.(Entry.of(rest)) ?? []).map(printable);
  const none = [view.none, ...(view.basis?.(Entry.of(rest)) ?? [])];
  const totals = (view.totals?.(Entry.of(rest)) ?? []).map(printable);
  if (options.json) warn([...caveats, ...notes]);
  const indent = options.watch === undefined ? 2 : undefined;
  return {
    pieces: () =>
      options.json ? jsonArray(shown, indent) : joined(linesOf(view, none, shown, totals, caveats, notes)),
    close: () => rows.close(),
  };
}

function* linesOf(
  view: ShowView,
  none: readonly string[],
  rows: Iterable<unknown> & { size: number },
  totals: readonly string[],
  caveats: readonly string[],
  notes: readonly string[],
): Generator<string> {
  if (rows.size > 0) yield* tableLines(view.columns, rows);
  else yield* caveats.length === 0 ? none : [`Unknown: this node may not see all ${view.name}.`];
  yield* totals;
  for (const line of [...caveats, ...notes]) yield paint(line, 'warning');
}

/** Unlike a shell's `>`, this leaves the file alone until there is a picture. */
function save(file: string, picture: string): void {
  try {
    fs.writeFileSync(file, `${picture}\n`);
  } catch (error) {
    throw new InputError(`cannot write ${file}: ${messageOf(error)}`);
  }
}

function parseSeconds(text: string): number {
  if (Number(text) >= 0.1 && Number(text) <= 86400) return Number(text);
  throw new InvalidArgumentError('It must be a number of seconds from 0.1 to 86400.');
}
