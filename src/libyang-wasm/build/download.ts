/** Gets a file over HTTP: through the user's proxy, and again after a failure that may pass. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Dispatcher, Response } from 'undici';

import { messageOf } from '../../common/errors.js';
import { proxiesIn } from './proxy.js';

export interface DownloadOptions {
  readonly env: NodeJS.ProcessEnv;
  readonly userAgent: string;
  readonly report: (line: string) => void;
  /** The pause before each retry, in ms. */
  readonly pauses?: readonly number[];
  /** How long the server may send nothing, in ms. A slow download may take as long as it needs. */
  readonly stallTimeout?: number;
}

const PAUSES = [1000, 3000, 9000];
const STALL_TIMEOUT = 30_000;
const LONGEST_RETRY_AFTER = 60_000;

class StatusError extends Error {
  readonly mayPass: boolean;
  /** RFC 9110 §10.2.3, in ms. */
  readonly retryAfter: number;

  constructor({ status, headers }: Response) {
    super(`HTTP status ${status}`);
    this.mayPass = status === 408 || status === 429 || status >= 500;
    const asked = headers.get('retry-after') ?? '0';
    const wait = /^\d+$/.test(asked) ? 1000 * Number(asked) : Date.parse(asked) - Date.now();
    this.retryAfter = Math.min(wait || 0, LONGEST_RETRY_AFTER);
  }
}

export async function download(url: string, options: DownloadOptions): Promise<Uint8Array> {
  for (let retries = 0; ; retries++) {
    const pause = (options.pauses ?? PAUSES)[retries];
    const dispatcher = await dispatcherFor(options);
    try {
      return await get(url, dispatcher, options.userAgent);
    } catch (error) {
      const failure = `${url}: ${causeOf(error)}`;
      const status = error instanceof StatusError ? error : undefined;
      if (pause === undefined || status?.mayPass === false) throw new Error(failure, { cause: error });
      options.report(`${failure}; trying again`);
      await sleep(Math.max(pause, status?.retryAfter ?? 0));
    } finally {
      await dispatcher.destroy();
    }
  }
}

/** Node's own fetch knows no proxy. undici loads only here, as most builds download nothing. */
async function dispatcherFor({ env, userAgent, stallTimeout = STALL_TIMEOUT }: DownloadOptions): Promise<Dispatcher> {
  const { EnvHttpProxyAgent, Pool } = await import('undici');
  const { http_proxy: httpProxy, https_proxy: httpsProxy, no_proxy: noProxy } = proxiesIn(env);
  const timeouts = { headersTimeout: stallTimeout, bodyTimeout: stallTimeout };
  return new EnvHttpProxyAgent({
    ...{ httpProxy, httpsProxy, noProxy, ...timeouts },
    // These two are for the requests to the proxy itself.
    headers: { 'user-agent': userAgent },
    clientFactory: (origin, options) => new Pool(origin, { ...options, ...timeouts }),
    // Proxies commonly refuse a tunnel to any port but 443.
    proxyTunnel: false,
  });
}

async function get(url: string, dispatcher: Dispatcher, userAgent: string): Promise<Uint8Array> {
  const { fetch } = await import('undici');
  const response = await fetch(url, { dispatcher, headers: { 'user-agent': userAgent } });
  if (!response.ok) throw new StatusError(response);
  return new Uint8Array(await response.arrayBuffer());
}

/** fetch wraps each failure in one that says nothing. */
function causeOf(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(causeOf).join('; ');
  return error instanceof Error && error.cause instanceof Error ? causeOf(error.cause) : messageOf(error);
}
