/** Serves the components' samples to Prometheus. Nothing is computed between scrapes. */
import { hash } from 'node:crypto';
import http from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Registry, type Metric } from 'prom-client';
import { messageOf } from '../common/errors.js';
import type { Logger } from '../common/log.js';
import type { Sample } from '../common/metrics.js';
import { each, inSlices, type Steps } from '../common/steps.js';
import { printableLines, shortened } from '../common/text.js';
import { listenOn, type Endpoint } from '../common/endpoint.js';

const MOST_CONNECTIONS = 64;
const SILENCE_MS = 30_000;
const MOST_LABEL_CHARACTERS = 256;
const SERIES_A_TURN = 2000;

type Series = Pick<Sample, 'labels' | 'value'>;

interface Family {
  readonly help: string;
  readonly series: Map<string, Series>;
}

export interface MetricsServer {
  readonly address: Endpoint;
  close(): Promise<void>;
}

export async function serveMetrics(
  listen: Endpoint,
  collect: () => Promise<Sample[]>,
  log: Logger,
): Promise<MetricsServer> {
  const server = http.createServer((request, response) => {
    if (request.url?.split('?')[0] !== '/metrics') return void response.writeHead(404).end('Try /metrics\n');
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return void response.writeHead(405, { allow: 'GET, HEAD' }).end();
    collect()
      .then((samples) => exposition([...samples, ...processSamples()]))
      .then((text) => response.writeHead(200, { 'content-type': Registry.PROMETHEUS_CONTENT_TYPE }).end(text))
      .catch((error) => {
        log.error({ reason: messageOf(error) }, 'metrics not collected');
        response.writeHead(500).end();
      });
  });
  server.maxConnections = MOST_CONNECTIONS;
  server.setTimeout(SILENCE_MS);
  const address = await listenOn(server, listen);
  server.on('error', (error) => log.error({ reason: error.message }, 'scrape not accepted'));
  return {
    address,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}

function processSamples(): Sample[] {
  const { user, system } = process.cpuUsage();
  return [
    { name: 'resident_memory_bytes', help: 'Resident memory of the process', value: process.memoryUsage.rss() },
    { name: 'cpu_seconds_total', help: 'CPU time of the process', value: (user + system) / 1e6 },
    { name: 'uptime_seconds', help: 'Time since the process started', value: process.uptime() },
  ];
}

/** There are series for each interface, so other work gets its turns meanwhile. */
async function exposition(samples: readonly Sample[]): Promise<string> {
  const texts: string[] = [];
  for (const [name, { help, series }] of await inSlices(familiesOf(samples))) {
    const all = [...series.values()];
    let text = await printed(name, help, all.slice(0, SERIES_A_TURN));
    for (let at = SERIES_A_TURN; at < all.length; at += SERIES_A_TURN) {
      await nextTurn();
      text += (await printed(name, help, all.slice(at, at + SERIES_A_TURN))).replace(/^(#.*\n)+/, '');
    }
    texts.push(text);
  }
  return texts.join('\n');
}

function printed(name: string, help: string, values: readonly Series[]): Promise<string> {
  const registry = new Registry();
  const metric = { name: `sr_agent_${name}`, help, type: name.endsWith('_total') ? 'counter' : 'gauge', values };
  // Its own Counter and Gauge take `a="x,b:y",b="z"` and `a="x",b="y,b:z"` for one series.
  registry.registerMetric({ ...metric, get: () => metric } as unknown as Metric);
  return registry.metrics();
}

/** Samples with the same name and labels add up. */
function* familiesOf(samples: readonly Sample[]): Steps<Map<string, Family>> {
  const families = new Map<string, Family>();
  yield* each(samples, ({ name, help, labels = {}, value }) => {
    if (!families.has(name)) families.set(name, { help, series: new Map() });
    const { series } = families.get(name)!;
    const pairs = Object.entries(labels).map(([label, text]) => [label, labelValue(text)] as const);
    const key = JSON.stringify(pairs);
    series.set(key, { labels: Object.fromEntries(pairs), value: value + (series.get(key)?.value ?? 0) });
  });
  return families;
}

/**
 * Different texts give different values. The format has an escape only for a line feed, so other control characters are
 * spelled out, and so is a backslash that would look like one of those.
 */
function labelValue(text: string): string {
  const digest = text.length > MOST_LABEL_CHARACTERS ? `#${hash('sha256', JSON.stringify(text)).slice(0, 32)}` : '';
  return printableLines(shortened(text, MOST_LABEL_CHARACTERS).replace(/\\(?=u[\da-f]{4})/g, '\\u005c')) + digest;
}
