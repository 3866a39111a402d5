/** Serves the components' samples to Prometheus. Nothing is computed between scrapes. */
import http from 'node:http';
import { Counter, Gauge, Registry } from 'prom-client';
import { messageOf } from '../common/errors.js';
import type { Logger } from '../common/log.js';
import type { Sample } from '../common/metrics.js';
import { listenOn, type Endpoint } from '../ssh/endpoint.js';

const MOST_CONNECTIONS = 64;
const SILENCE_MS = 30_000;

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
  return {
    address: await listenOn(server, listen),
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
    const labelNames = [...new Set(family.flatMap(({ labels = {} }) => Object.keys(labels)))];
    const Metric = name.endsWith('_total') ? Counter : Gauge;
    const metric = new Metric({ name: `sr_agent_${name}`, help: family[0]!.help, labelNames, registers: [registry] });
    for (const { labels = {}, value } of family) metric.inc(labels, value);
  }
  return registry.metrics();
}
