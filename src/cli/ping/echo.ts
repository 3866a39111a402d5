import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { printable } from '../../common/text.js';
import type { NetconfClient } from '../../netconf/client/index.js';
import type { DataAt, Input } from '../../yang/index.js';
import { formatJson, paint } from '../terminal.js';
import {
  answerOf,
  call,
  inMilliseconds,
  pathOf,
  printHeading,
  type PingAnswer,
  type AsTyped,
  type PingOptions,
  type PingedPath,
} from './probe.js';

type PingInput = Input<'/sr-agent-oam:ping'>;

interface Request extends PingAnswer {
  readonly sequence: number;
  readonly success: boolean;
  readonly 'reply-path': string | undefined;
}

/** One request at a time, so that each reply is printed as it comes. */
export async function runPing(client: NetconfClient, options: PingOptions): Promise<boolean> {
  const segment = options.replyPath?.split(',').map(segmentOf);
  const input: AsTyped<PingInput> = { count: 1, padding: options.padding, 'reply-path': segment && { segment } };
  const requests: Request[] = [];
  let path: PingedPath | undefined;
  for (let sequence = 1; sequence <= options.count; sequence++) {
    if (sequence > 1) await sleep(options.interval);
    const output = await call(client, 'ping', options, input);
    const [entry] = output.all('request');
    const request = {
      sequence,
      success: output.boolean('success'),
      ...answerOf(entry),
      'reply-path': entry?.text('reply-path'),
    };
    requests.push(request);
    if (!path && !options.json) printHeading('LSP ping', options, pathOf(output));
    path ??= pathOf(output);
    if (!options.json)
      console.log(paint(printable(`seq=${sequence} ${describe(request)}`), request.success ? undefined : 'bad'));
  }
  const times = requests.flatMap((request) => request['round-trip-time'] ?? []);
  const good = requests.filter((request) => request.success).length;
  const success = good === requests.length;
  if (options.json)
    console.log(formatJson({ success, sent: requests.length, received: times.length, ...path, requests }, 2));
  else console.log(`${requests.length} sent, ${times.length} received, ${good} successful${describeTimes(times)}`);
  return success;
}

function describe(answer: Request): string {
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

function segmentOf(text: string, at: number): AsTyped<DataAt<PingInput, 'reply-path/segment'>> {
  const position = at + 1;
  if (/^\d+$/.test(text)) return { position, label: text };
  if (text.includes('/')) return { position, prefix: text };
  return net.isIPv6(text) ? { position, 'srv6-sid': text } : { position, node: text };
}
