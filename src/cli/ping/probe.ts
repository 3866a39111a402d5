/** What ping and traceroute share: their input, and the parts of their output. */
import { printable } from '../../common/text.js';
import type { NetconfClient } from '../../netconf/client/index.js';
import { element, leaf } from '../../netconf/xml/print.js';
import type { DataAt, InAll, Input, Output } from '../../yang/index.js';
import type { NodeChoice } from '../remote.js';
import { Entry } from '../show/entry.js';

export interface PingOptions extends NodeChoice {
  readonly prefix?: string;
  readonly algorithm?: number;
  readonly tunnel?: string;
  readonly policy?: string;
  readonly candidatePath?: string;
  readonly segmentList?: string;
  readonly repair?: boolean;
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
/** The model's. */
const [DEFAULT_MAX_TTL, DEFAULT_TIMEOUT_MS] = [30, 2000];

export interface PingedPath {
  readonly fec: readonly string[];
  readonly interface: string | undefined;
  readonly labels: readonly number[];
}

/** Empty if no reply came. */
export interface PingAnswer {
  readonly responder?: string;
  readonly 'return-code'?: number;
  readonly 'return-subcode'?: number;
  readonly meaning?: string;
  /** In microseconds, as in the model. */
  readonly 'round-trip-time'?: number;
}

type Rpc = 'ping' | 'traceroute';
type InputOf<Name extends Rpc> = Input<`/sr-agent-oam:${Name}`>;
type OutputOf<Name extends Rpc> = Output<`/sr-agent-oam:${Name}`>;
type AnswerData = DataAt<OutputOf<'ping'>, 'request'> | DataAt<OutputOf<'traceroute'>, 'hop'>;

/** An operation's input, with values as the user gave them. The node checks the values, and says what is wrong with one. */
export type AsTyped<Data> = Data extends readonly (infer Item)[]
  ? readonly AsTyped<Item>[]
  : Data extends object
    ? { readonly [Name in keyof Data]?: AsTyped<Data[Name]> }
    : string | number;

type Value = string | number | undefined | readonly Value[] | { readonly [name: string]: Value };

export function xmlOf(name: string, value: Value, attributes?: { readonly xmlns: string }): string {
  if (typeof value !== 'object') return leaf(name, value);
  if (Array.isArray(value)) return value.map((item: Value) => xmlOf(name, item)).join('');
  const members = Object.entries(value).map(([member, inner]) => xmlOf(member, inner));
  return element(name, members.join(''), attributes);
}

export async function call<Name extends Rpc>(
  client: NetconfClient,
  rpc: Name,
  options: PingOptions,
  own: AsTyped<InputOf<'ping'>> | AsTyped<InputOf<'traceroute'>>,
): Promise<Entry<OutputOf<Name>>> {
  const { tunnel, policy, prefix, timeout, flow } = options;
  const target: AsTyped<InAll<InputOf<Rpc>>> = {
    tunnel,
    policy,
    'candidate-path': options.candidatePath,
    'segment-list': options.segmentList,
    prefix,
    repair: options.repair ? 'true' : undefined,
    algorithm: options.algorithm,
    'source-address': options.source,
    timeout,
    flow,
  };
  // The node answers when its last probe has been answered, or has timed out.
  const probing = (options.traceroute ? (options.maxTtl ?? DEFAULT_MAX_TTL) : 1) * (timeout ?? DEFAULT_TIMEOUT_MS);
  const request = xmlOf(rpc, { ...target, ...own }, { xmlns: OAM });
  return Entry.of(await client.rpc(request, { timeout: client.timeout + probing }));
}

export const pathOf = (output: Entry<InAll<OutputOf<Rpc>>>): PingedPath => ({
  fec: output.texts('fec'),
  interface: output.text('interface'),
  labels: output.numbers('labels'),
});

export const answerOf = (entry: Entry<InAll<AnswerData>> | undefined): PingAnswer => ({
  responder: entry?.text('responder'),
  'return-code': entry?.number('return-code'),
  'return-subcode': entry?.number('return-subcode'),
  meaning: entry?.text('meaning'),
  'round-trip-time': entry?.number('round-trip-time'),
});

export const inMilliseconds = (microseconds: number): string => (microseconds / 1000).toFixed(3);

export function printHeading(verb: string, options: PingOptions, path: PingedPath): void {
  const target =
    options.prefix ?? (options.tunnel === undefined ? `policy ${options.policy}` : `tunnel ${options.tunnel}`);
  const labels = path.labels.length > 0 ? `labels ${path.labels.join('/')}` : 'no label';
  const algorithm = options.algorithm === undefined ? '' : ` in algorithm ${options.algorithm}`;
  console.log(
    printable(
      `${verb} ${options.repair ? 'the repair of ' : ''}${target}${algorithm}: ${labels}${path.interface === undefined ? '' : ` on ${path.interface}`}`,
    ),
  );
}
