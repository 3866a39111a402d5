import type { Logger } from '../../common/log.js';

export interface LoginAttempt {
  /** As the client gave it, so of any length. */
  readonly user: string;
  readonly method: string;
  /** The fingerprint of a public key. */
  readonly key?: string;
}

/** `log` names the client's host and port. */
export function auditLogin(log: Logger, { user, method, key }: LoginAttempt, result: 'accepted' | 'refused'): void {
  const fields = { audit: 'login', user: user.slice(0, 64), method, key };
  log[result === 'accepted' ? 'info' : 'warn'](fields, `login ${result}`);
}
