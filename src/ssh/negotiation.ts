/** RFC 4253 §7.1: what the two sides offered, when they have no algorithm of some kind in common. */
import type { EventEmitter } from 'node:events';
import { printable, shortened } from '../common/text.js';

export interface Mismatch {
  /** `key exchange`, `host key`, `cipher`, `MAC` or `compression`. */
  readonly kind: string;
  /** The peer's list. */
  readonly offered: string;
  /** Ours. */
  readonly supported: string;
}

interface Internals {
  readonly _protocol: { _debug: ((line: string) => void) | undefined };
}

const LIST = /^Handshake: \((local|remote)\) [^:]+: (.*)$/s;
const FAILURE = /^Handshake failed: no matching .*?(key exchange|host key|cipher|MAC|compression)/;
/** These stand among the key exchanges to announce an extension (RFC 8308 §2.1). */
const INDICATOR = /^(ext-info-|kex-strict-)/;

/**
 * ssh2 gives the lists only to its debug output, a pair at a time until one has no match. So that output is on for
 * the first handshake. Returns the function that explains an error of the connection, if it is such a mismatch.
 */
export function watchNegotiation(connection: EventEmitter): (error: Error) => Mismatch | undefined {
  const protocol = (connection as unknown as Internals)._protocol;
  const lists = new Map<string, string>();
  protocol._debug = (line) => {
    const [, side, list = ''] = LIST.exec(line) ?? [];
    if (side) lists.set(side, list);
  };
  connection.once('handshake', () => {
    protocol._debug = undefined;
    lists.clear();
  });
  return (error) => {
    const [kind, remote, local] = [FAILURE.exec(error.message)?.[1], lists.get('remote'), lists.get('local')];
    if (kind === undefined || remote === undefined || local === undefined) return undefined;
    return { kind, offered: readable(remote), supported: readable(local) };
  };
}

/** The peer has not logged in, and may have sent anything. */
function readable(list: string): string {
  const names = list.split(',').filter((name) => !INDICATOR.test(name));
  return printable(shortened(names.join()));
}
