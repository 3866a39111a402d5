/** One attempt to log in (RFC 4252, RFC 4256). */
import type { AuthContext, AuthenticationType, Connection, KeyboardAuthContext, PublicKeyAuthContext } from 'ssh2';
import type { Credentials } from './credentials.js';

export const LOGIN_METHODS: AuthenticationType[] = ['publickey', 'password', 'keyboard-interactive'];

/** `worth-signing` answers a client that only asks whether a key would do. It lets nobody in. */
export type LoginVerdict = 'proven' | 'worth-signing' | 'refused';

export async function judge(
  attempt: AuthContext,
  credentials: Credentials,
  signal: AbortSignal,
): Promise<LoginVerdict> {
  if (attempt.method === 'publickey') return judgeKey(attempt, credentials);
  const password: unknown =
    attempt.method === 'keyboard-interactive'
      ? await askForPassword(attempt)
      : attempt.method === 'password' && attempt.password;
  // A request to change the password arrives as an object.
  if (typeof password !== 'string') return 'refused';
  return (await credentials.hasPassword(attempt.username, password, signal)) ? 'proven' : 'refused';
}

function judgeKey(attempt: PublicKeyAuthContext, credentials: Credentials): LoginVerdict {
  const key = credentials.findKey(attempt.username, attempt.key.data);
  if (key?.type !== attempt.key.algo) return 'refused';
  if (!attempt.signature || !attempt.blob) return 'worth-signing';
  // ssh2 leaves the signature to us, and its verify() may return an Error, which is truthy.
  return key.verify(attempt.blob, attempt.signature, attempt.hashAlgo) === true ? 'proven' : 'refused';
}

/** RFC 4252 §7: the answer names the algorithm of the request. For RSA, ssh2 would name the type of the key. */
export function askForSignature(attempt: AuthContext): void {
  if (attempt.method === 'publickey' && attempt.hashAlgo)
    attempt.key.algo = attempt.hashAlgo.replace('sha', 'rsa-sha2-');
  attempt.accept();
}

function askForPassword(attempt: KeyboardAuthContext): Promise<string | undefined> {
  return new Promise((resolve) => {
    attempt.prompt({ prompt: 'Password: ', echo: false }, (answers) => resolve(answers[0]));
  });
}

interface Internals {
  readonly authenticated: boolean;
  readonly _protocol: {
    readonly _handlers: { SERVICE_REQUEST: (protocol: unknown, service: string) => void };
    serviceAccept(service: string): void;
  };
}

/**
 * paramiko, and so ncclient and Ansible, asks for the login service again before each attempt. ssh2 hangs up on
 * the second request, which would lock out every client whose first key is refused.
 */
export function acceptRepeatedServiceRequests(connection: Connection): void {
  const internals = connection as unknown as Internals;
  const handlers = internals._protocol._handlers;
  const original = handlers.SERVICE_REQUEST;
  let accepted = false;
  connection.once('authentication', () => (accepted = true));
  handlers.SERVICE_REQUEST = (protocol, service) => {
    if (accepted && service === 'ssh-userauth' && !internals.authenticated) internals._protocol.serviceAccept(service);
    else original(protocol, service);
  };
}
