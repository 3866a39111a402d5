/** `show events`: a line for each notification, as it happens. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { printable, shortened } from '../../common/text.js';
import type { NetconfClient, Notification, XmlElement } from '../../netconf/client/index.js';
import { addNodeOptions, examples, wholeNumber, withNode, type NodeChoice } from '../remote.js';
import { paint, formatJson, operator } from '../terminal.js';
import { HISTORY_FILTER, localTime, sentenceOf, shortfallOf, type TimeFormat } from './history.js';

interface EventOptions extends NodeChoice {
  readonly since?: Date;
  readonly follow: boolean;
  readonly count?: number;
  readonly filter?: string;
  readonly audit?: boolean;
  readonly sessions?: boolean;
  readonly json?: boolean;
}

const UNIT_SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86400 };

function parseSince(text: string): Date {
  const [, amount, unit = ''] = /^(\d{1,5})([smhd])$/.exec(text) ?? [];
  if (amount !== undefined) return new Date(Date.now() - Number(amount) * (UNIT_SECONDS[unit] ?? 0) * 1000);
  if (/^\d{4}-\d\d-\d\d/.test(text) && !Number.isNaN(Date.parse(text))) return new Date(text);
  throw new InvalidArgumentError(
    'It must be an age such as 90s, 10m, 2h or 1d, or a time such as 2026-01-31T12:00:00Z.',
  );
}

export function registerEvents(show: Command): void {
  const command = show
    .command('events')
    .description('follow the notifications')
    .option('--since <when>', 'begin with the logged events from then on: an age such as 10m, or a time', parseSince)
    .option('--no-follow', 'print the logged events, and stop')
    .option('-c, --count <n>', 'stop after this many', wholeNumber(1, 2 ** 31))
    .option('--filter <xpath>', 'only the events that this XPath selects')
    .addOption(
      new Option('--audit', 'only findings and changes in the domain, in local time').conflicts(['filter', 'sessions']),
    )
    .option('--sessions', 'include the start and end of NETCONF sessions')
    .option('--json', 'print a JSON object a line');
  addNodeOptions(command)
    .addHelpText(
      'after',
      examples(
        'sr-agent show events',
        'sr-agent show events --since 12h --audit --no-follow',
        'sr-agent show events --node PE1 --filter /tunnels-event --json',
      ),
    )
    .action((options: EventOptions) => withNode(options, (client) => follow(client, options)));
}

async function follow(client: NetconfClient, options: EventOptions): Promise<void> {
  const startTime = options.since ?? (options.follow ? undefined : new Date(0));
  const { audit = false, since, json } = options;
  const filter = audit ? HISTORY_FILTER : options.filter === undefined ? undefined : { xpath: options.filter };
  const format: TimeFormat = audit ? localTime : (time) => time;
  const shortfall = since && (await shortfallOf(client, since, audit, format));
  let left = options.count ?? Infinity;
  const notifications = await client.subscribe({ filter, startTime });
  if (shortfall) operator.tell(shortfall);
  for await (const notification of notifications) {
    const { name } = notification;
    if (name === 'replayComplete' && !options.follow) return;
    if (name === 'replayComplete' || (name.startsWith('netconf-session-') && !options.sessions && !filter)) continue;
    print(notification, json, format);
    if (--left === 0) return;
  }
  throw await client.closed;
}

function print({ eventTime, name, event, data }: Notification, json: boolean | undefined, format: TimeFormat): void {
  if (json) return console.log(formatJson({ time: eventTime, event: name, data }));
  const { text = describe(event), tone = 'heading' } = sentenceOf(event, eventTime, format) ?? {};
  console.log(`${printable(format(eventTime))}  ${paint(name, tone)}  ${printable(text)}`.trimEnd());
}

function describe(parent: XmlElement): string {
  const members = parent.children.map((child) => {
    if (child.children.length > 0) return `${child.name}={${describe(child)}}`;
    const text = shortened(withoutPrefixes(child));
    return text === '' ? child.name : `${child.name}=${/\s/.test(text) ? `"${text}"` : text}`;
  });
  return members.join(' ');
}

/** Paths and identities read better without the prefixes that XML needs. */
function withoutPrefixes({ text, namespaces }: XmlElement): string {
  return text.replace(/'[^']*'|([A-Za-z_][\w.-]*):/g, (written, prefix?: string) =>
    prefix !== undefined && Object.hasOwn(namespaces, prefix) ? '' : written,
  );
}
