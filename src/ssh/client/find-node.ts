/** Turns what an operator typed into a login: which node, with which keys, and how its host key is checked. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { InputError } from '../../common/errors.js';
import { readTextFile } from '../../common/text-file.js';
import { ADMIN } from '../../management/accounts/index.js';
import { DEFAULT_SERVER, isLoopback, type DialOptions } from './dial.js';
import { formatEndpoint, type Endpoint } from '../../common/endpoint.js';
import { findLocal, type LocalChoice } from './find-local.js';
import { fingerprintOf, parseKey, keyTypeOf } from '../keys.js';
import { knownHostName, KnownHosts } from './known-hosts.js';

export interface NodeChoice extends LocalChoice {
  readonly user?: string;
  /** The file of a private key. */
  readonly identity?: string;
  readonly knownHosts?: string;
  readonly acceptNew?: boolean;
}

/** The questions give undefined where nobody is there to ask. */
export interface Prompter {
  askSecret(question: string): Promise<string | undefined>;
  ask(question: string): Promise<string | undefined>;
  tell(news: string): void;
}

const DEFAULT_IDENTITIES = ['id_ed25519', 'id_ecdsa', 'id_rsa'];

export async function findNode(choice: NodeChoice, operator: Prompter): Promise<DialOptions> {
  const local = await findLocal(choice, (news) => operator.tell(news));
  const { host = local?.host ?? DEFAULT_SERVER.host, port = local?.port ?? DEFAULT_SERVER.port, user = ADMIN } = choice;
  const server = { host, port };
  if (local && user === ADMIN && choice.identity === undefined) {
    return { ...server, user, hostKey: local.hostKey, privateKey: local.privateKey };
  }
  const knownHosts = new KnownHosts(choice.knownHosts);
  return {
    ...server,
    user,
    knownHosts,
    hostKey: local?.hostKey ?? ((blob) => checkHostKey(server, blob, knownHosts, choice.acceptNew, operator)),
    ...(choice.identity === undefined ? usualKeys() : await readIdentity(choice.identity, operator)),
    password: async () => process.env.SR_AGENT_PASSWORD ?? (await operator.askSecret(`${user}@${host}'s password: `)),
  };
}

/** Pasting a key often leaves blank space around its lines. */
const readPrivateKey = (file: string): string =>
  readTextFile(file)
    .replace(/^[ \t]+|[ \t]+$/gm, '')
    .trim();

/** As ssh does: its agent, and the keys in ~/.ssh that need no passphrase. */
function usualKeys(): DialOptions {
  const files = DEFAULT_IDENTITIES.map((name) => path.join(os.homedir(), '.ssh', name));
  const keys = files.filter((file) => fs.existsSync(file)).map(readPrivateKey);
  return { agent: process.env.SSH_AUTH_SOCK, privateKey: keys.filter((key) => !(parseKey(key) instanceof Error)) };
}

async function readIdentity(file: string, operator: Prompter): Promise<DialOptions> {
  const privateKey = readPrivateKey(file);
  if (privateKey === '') throw new InputError(`${file} is empty`);
  const plain = parseKey(privateKey);
  const isEncrypted = plain instanceof Error && /encrypted/i.test(plain.message);
  const passphrase = isEncrypted ? await operator.askSecret(`Passphrase for ${file}: `) : undefined;
  const key = isEncrypted ? parseKey(privateKey, passphrase) : plain;
  if (!(key instanceof Error) && key.isPrivateKey()) return { privateKey, passphrase };
  if (isEncrypted) throw new InputError(`${file} needs its passphrase; type it on a terminal, or use ssh-add`);
  throw new InputError(`${file} is not a private key: ${key instanceof Error ? key.message : 'it is the public half'}`);
}

/** A server on loopback needs no record, since nobody can stand between it and us. */
export async function checkHostKey(
  server: Endpoint,
  blob: Buffer,
  knownHosts: KnownHosts,
  acceptNew: boolean | undefined,
  operator: Prompter,
): Promise<void> {
  const verdict = knownHosts.judge(server, blob);
  if (verdict === 'known' || (verdict === 'unknown' && isLoopback(server.host) && !acceptNew)) return;
  const key = `the ${keyTypeOf(blob)} host key of ${formatEndpoint(server)}, ${fingerprintOf(blob)},`;
  if (verdict === 'revoked') throw new InputError(`${key} is revoked in ${knownHosts.file}`);
  if (verdict === 'changed') {
    const remedy = `ssh-keygen -f ${knownHosts.file} -R '${knownHostName(server)}'`;
    throw new InputError(`${key} is not the one on record; if you expected that, run ${remedy}`);
  }
  if (!acceptNew && (await operator.ask(`T${key.slice(1)} is new. Trust it (yes/no)? `))?.trim() !== 'yes') {
    throw new InputError(`${key} is not in ${knownHosts.file}; check it, then use --accept-new`);
  }
  knownHosts.add(server, blob);
}
