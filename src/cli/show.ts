/** `sr-agent show`: tables of a running node's state, read over NETCONF. */
import fs from 'node:fs';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError, messageOf } from '../common/errors.js';
import { printable } from '../common/text.js';
import type { NetconfClient } from '../netconf/client/index.js';
import { addNodeOptions, examples, withNode, type NodeChoice } from './remote.js';
import { Entry } from './show/entry.js';
import { registerEvents } from './show/events.js';
import { labels, policies, tunnels } from './show/paths.js';
import { SCENE_PATHS, sceneIn } from './show/scene.js';
import { bfd, neighbors } from './show/sessions.js';
import { conflicts, sids } from './show/sids.js';
import { topology } from './show/topology.js';
import { filterFor, type ShowView } from './show/view.js';
import { watch } from './show/watch.js';
import { formatTable } from './table.js';
import { formatJson, paint } from './terminal.js';

interface TableOptions extends NodeChoice {
  readonly json?: boolean;
  /** True for stdout, or a file. */
  readonly svg?: true | string;
  readonly watch?: number;
}

const VIEWS = [sids, conflicts, labels, tunnels, policies, bfd, neighbors];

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
  for (const view of VIEWS) registerView(show, view);
  registerView(show, topology).addOption(
    new Option('--svg [file]', 'draw nodes, links, SIDs, paths and sessions, into a file or to stdout').conflicts([
      'json',
      'watch',
    ]),
  );
  registerEvents(show);
}

function registerView(show: Command, view: ShowView): Command {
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
        const read = (): Promise<string> => render(client, view, options, warn);
        if (typeof options.svg === 'string') save(options.svg, await read());
        else if (options.watch === undefined) console.log(await read());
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

async function render(
  client: NetconfClient,
  view: ShowView,
  options: TableOptions,
  warn: ReturnType<typeof warner>,
): Promise<string> {
  const read = async (paths: ShowView['paths']): Promise<Entry> =>
    Entry.of(await client.get(filterFor(paths), { withDefaults: 'report-all' }));
  if (options.svg !== undefined) return (await import('./show/picture.js')).drawScene(sceneIn(await read(SCENE_PATHS)));
  const data = await read(view.paths);
  const [rows, caveats] = [view.rows(data), (view.caveats?.(data) ?? []).map(printable)];
  if (options.json) {
    warn(caveats);
    return formatJson(rows, options.watch === undefined ? 2 : undefined);
  }
  if (rows.length === 0 && caveats.length === 0) return view.none;
  const table = rows.length > 0 ? formatTable(view.columns, rows) : `Unknown: this node may not see all ${view.name}.`;
  return [table, ...caveats.map((caveat) => paint(caveat, 'warning'))].join('\n');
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
