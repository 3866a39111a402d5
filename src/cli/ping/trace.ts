import type { NetconfClient } from '../../netconf/client/index.js';
import type { Input } from '../../yang/index.js';
import { formatTable } from '../table.js';
import { formatJson, paint } from '../terminal.js';
import { answerOf, call, inMilliseconds, pathOf, printHeading, type AsTyped, type PingOptions } from './probe.js';

export async function trace(client: NetconfClient, options: PingOptions): Promise<boolean> {
  const input: AsTyped<Input<'/sr-agent-oam:traceroute'>> = { 'max-ttl': options.maxTtl };
  const output = await call(client, 'traceroute', options, input);
  const success = output.boolean('success');
  const reached = success || output.boolean('egress-reached');
  const hops = output.all('hop').map((hop) => ({
    ttl: hop.number('ttl'),
    ...answerOf(hop),
    downstream: hop.all('downstream').map((next) => ({
      address: next.text('address'),
      mtu: next.number('mtu'),
      labels: next.numbers('labels'),
      'fec-changes': next.texts('fec-change'),
      'return-code': next.number('return-code'),
      'return-subcode': next.number('return-subcode'),
    })),
  }));
  if (options.json) {
    console.log(formatJson({ success, 'egress-reached': reached, ...pathOf(output), hops }, 2));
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
  const failure = reached ? 'The egress was reached, but a hop reported a fault.' : 'The egress was not reached.';
  console.log(`${table}\n${success ? paint('The egress was reached.', 'good') : paint(failure, 'bad')}`);
  return success;
}
