import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { printable } from '../../common/text.js';
import type { NetconfClient } from '../../netconf/client/index.js';
import { element, leaf } from '../../netconf/xml/print.js';
import { formatJson, paint } from '../terminal.js';
import {
  answerOf,
  call,
  inMilliseconds,
  pathOf,
  printHeading,
  type Answer,
  type PingOptions,
  type TestedPath,
} from './probe.js';

/** One request at a time, so that each reply is printed as it comes. */
export async function ping(client: NetconfClient, options: PingOptions): Promise<boolean> {
  const input = leaf('count', 1) + leaf('padding', options.padding) + replyPath(options.replyPath);
  const requests: (Answer & { sequence: number; success: boolean })[] = [];
  let path: TestedPath | undefined;
  for (let sequence = 1; sequence <= options.count; sequence++) {
    if (sequence > 1) await sleep(options.interval);
    const output = await call(client, 'ping', options, input);
    const request = { sequence, success: output.boolean('success'), ...answerOf(output.all('request')[0] ?? output) };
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

function describe(answer: Answer): string {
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

function replyPath(segments: string | undefined): string {
  const entries = segments?.split(',').map((segment, index) => {
    const type = /^\d+$/.test(segment)
      ? 'label'
      : segment.includes('/')
        ? 'prefix'
        : net.isIPv6(segment)
          ? 'srv6-sid'
          : 'node';
    return element('segment', leaf('position', index + 1) + leaf(type, segment));
  });
  return entries ? element('reply-path', entries.join('')) : '';
}
