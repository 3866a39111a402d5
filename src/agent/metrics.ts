/** Serves the components' samples to Prometheus. Nothing is computed between scrapes. */
import { hash } from 'node:crypto';
import http from 'node:http';
import { Registry, type Metric } from 'prom-client';
import { messageOf } from '../common/errors.js';
import type { Logger } from '../common/log.js';
import type { Sample } from '../common/metrics.js';
import { printableLines, shortened } from '../common/text.js';
import { listenOn, type Endpoint } from '../common/endpoint.js';

const MOST_CONNECTIONS = 64;
const SILENCE_MS = 30_000;
const MOST_LABEL_CHARACTERS = 256;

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

function exposition(samples: readonly Sample[]): Promise<string> {
  const registry = new Registry();
  const families = new Map<string, Sample[]>();
  for (const sample of samples) {
    if (!families.get(sample.name)?.push(sample)) families.set(sample.name, [sample]);
  }
  for (const [name, family] of families) {
    const type = name.endsWith('_total') ? 'counter' : 'gauge';
    const metric = { name: `sr_agent_${name}`, help: family[0]!.help, type, values: seriesOf(family) };
    // Its own Counter and Gauge take `a="x,b:y",b="z"` and `a="x",b="y,b:z"` for one series.
    registry.registerMetric({ ...metric, get: () => metric } as unknown as Metric);
  }
  return registry.metrics();
}

/** Samples with the same labels add up. */
function seriesOf(family: readonly Sample[]): Pick<Sample, 'labels' | 'value'>[] {
  const series = new Map<string, Pick<Sample, 'labels' | 'value'>>();
  for (const { labels = {}, value } of family) {
    const pairs = Object.entries(labels).map(([name, text]) => [name, labelValue(text)] as const);
    const key = JSON.stringify(pairs);
    series.set(key, { labels: Object.fromEntries(pairs), value: value + (series.get(key)?.value ?? 0) });
  }
  return [...series.values()];
}

/**
 * Different texts give different values. The format has an escape only for a line feed, so other control characters are
 * spelled out, and so is a backslash that would look like one of those.
 */
function labelValue(text: string): string {
  const digest = text.length > MOST_LABEL_CHARACTERS ? `#${hash('sha256', JSON.stringify(text)).slice(0, 32)}` : '';
  return printableLines(shortened(text, MOST_LABEL_CHARACTERS).replace(/\\(?=u[\da-f]{4})/g, '\\u005c')) + digest;
}
