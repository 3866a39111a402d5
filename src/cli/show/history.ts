/** The audit's events as sentences, and how far back the log reaches. */
import type { NetconfClient, XmlElement } from '../../netconf/client/index.js';
import type { Tone } from '../terminal.js';
import { Entry } from './entry.js';
import { filterFor } from './view.js';

const NAMESPACE = 'urn:sr-agent:yang:sr-agent-history';
const NAMES = ['finding-raised', 'finding-cleared', 'domain-change', 'coverage-change', 'events-omitted'];

export const HISTORY_FILTER = { xpath: NAMES.map((name) => `/h:${name}`).join(' | '), namespaces: { h: NAMESPACE } };

/** Gives a time of the node as the lines of this output have them. */
export type TimeFormat = (time: string) => string;

/** To the second, in this machine's time zone. */
export function localTime(time: string): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return time;
  const offset = -date.getTimezoneOffset();
  const shifted = (minutes: number, from: number): string => new Date(from + minutes * 60_000).toISOString();
  const zone = offset === 0 ? 'UTC' : (offset < 0 ? '-' : '+') + shifted(Math.abs(offset), 0).slice(11, 16);
  return `${shifted(offset, date.getTime()).slice(0, 19).replace('T', ' ')} ${zone}`;
}

/** In its two largest units. */
function spanOf(seconds: number): string {
  const whole = Math.max(0, Math.round(seconds));
  const parts = [
    [Math.floor(whole / 86400), 'd'],
    [Math.floor(whole / 3600) % 24, 'h'],
    [Math.floor(whole / 60) % 60, 'min'],
    [whole % 60, 's'],
  ] as const;
  const first = parts.findIndex(([count]) => count > 0);
  const shown = first < 0 ? parts.slice(-1) : parts.slice(first, first + 2).filter(([count]) => count > 0);
  return shown.map((part) => part.join(' ')).join(' ');
}

/** Undefined for the events of other modules. */
export function sentenceOf(
  event: XmlElement,
  eventTime: string,
  format: TimeFormat,
): { readonly text: string; readonly tone: Tone } | undefined {
  if (event.namespace !== NAMESPACE) return undefined;
  const leaves = new Entry(event).leaves();
  const { message = '', severity, kind, remedy, state, 'unseen-since': unseenSince } = leaves;
  const dampedElement = event.children.find(({ name }) => name === 'damped');
  const { time, skipped } = dampedElement ? new Entry(dampedElement).leaves() : {};
  const finding = `${severity} ${kind}${leaves.acknowledged === 'true' ? ' (acknowledged)' : ''}`;
  const stop = (text = ''): string => (/[.!?]$/.test(text) ? text : `${text}.`);
  const rest = [
    unseenSince && !state && `It happened out of sight, after ${format(unseenSince)}.`,
    time && `It flaps: this was at ${format(time)}${skipped === '0' ? '' : `, and ${skipped} before it are left out`}.`,
  ];
  const told = (tone: Tone, ...parts: (string | undefined)[]): { text: string; tone: Tone } => {
    return { text: [...parts, ...rest].filter(Boolean).join(' '), tone };
  };
  if (event.name === 'finding-raised')
    return told(severity === 'error' ? 'bad' : 'warning', `${finding}:`, stop(message), remedy);
  if (event.name === 'finding-cleared')
    return told(
      'good',
      `${finding}, after ${unseenSince ? 'at most ' : ''}${spanOf(Number(leaves.duration))}:`,
      stop(message),
    );
  const gap = state && unseenSince && spanOf((Date.parse(eventTime) - Date.parse(unseenSince)) / 1000);
  const isWarning = state === 'blind' || event.name === 'events-omitted';
  return told(isWarning ? 'warning' : 'heading', message, gap && `It had not seen all of that for ${gap}.`);
}

/** Says so if the log does not reach back to `since`. */
export async function shortfallOf(
  client: NetconfClient,
  since: Date,
  onlyAudit: boolean,
  format: TimeFormat,
): Promise<string | undefined> {
  const data: Entry = Entry.of(await client.getInBatches(filterFor(['streams']), [], () => undefined));
  const [stream] = data.all('streams/stream');
  const ofAll = stream?.text('replay-log-aged-time') ?? stream?.text('replay-log-creation-time');
  const ofAudit = stream?.text('history/aged-time') ?? stream?.text('history/creation-time');
  const isShort = (time: string | undefined): time is string =>
    time !== undefined && Date.parse(time) > since.getTime();
  if (onlyAudit || !isShort(ofAll))
    return isShort(ofAudit) ? `the log has the audit's events only from ${format(ofAudit)} on` : undefined;
  const reach = `the log reaches back only to ${format(ofAll)}`;
  if (ofAudit === undefined || Math.abs(Date.parse(ofAudit) - Date.parse(ofAll)) < 1000) return reach;
  return isShort(ofAudit)
    ? `${reach}, and for the audit's events to ${format(ofAudit)}`
    : `${reach}, but has all of the audit's events`;
}
