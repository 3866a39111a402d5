/** Turns what an operator typed into a login: which node, with which keys, and how its host key is checked. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { defaultDataDir } from '../common/data-dir.js';
import { InputError } from '../common/errors.js';
import { readTextFile } from '../common/text-file.js';
import { ADMIN } from './accounts.js';
import { DEFAULT_SERVER, isLoopback, type DialOptions } from './dial.js';
import { formatEndpoint, type Endpoint } from './endpoint.js';
import { fingerprintOf, parseKey, typeOf } from './keys.js';
import { knownHostName, KnownHosts } from './known-hosts.js';
import { listLocalNodes, localNodesDirectory, nodeServing, type LocalNode } from './local-nodes.js';

export interface NodeChoice {
  readonly host?: string;
  readonly port?: number;
  /** A node of a lab. */
  readonly node?: string;
  readonly dataDir?: string;
  readonly user?: string;
  /** The file of a private key. */
  readonly identity?: string;
  readonly knownHosts?: string;
  readonly acceptNew?: boolean;
}

/** Each gives undefined where nobody is there to ask. */
export interface Operator {
  askSecret(question: string): Promise<string | undefined>;
  ask(question: string): Promise<string | undefined>;
}

const DEFAULT_IDENTITIES = ['id_ed25519', 'id_ecdsa', 'id_rsa'];

export async function findNode(choice: NodeChoice, operator: Operator): Promise<DialOptions> {
  const local = findLocal(choice);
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

function findLocal({ host, port, node: name, dataDir }: NodeChoice): LocalNode | undefined {
  const served = dataDir === undefined ? undefined : nodeServing(dataDir);
  if (served && name === undefined) return served;
  if (host !== undefined && !isLoopback(host)) return undefined;
  const running = listLocalNodes(localNodesDirectory());
  const addressed = host !== undefined || port !== undefined;
  const matching = running.filter(
    (node) =>
      (name === undefined || node.name === name) &&
      (dataDir === undefined || (node.dataDir + path.sep).startsWith(path.resolve(dataDir) + path.sep)) &&
      (!addressed ||
        (node.port === (port ?? DEFAULT_SERVER.port) && [undefined, 'localhost', node.host].includes(host))),
  );
  if (matching.length === 1) return matching[0];
  if (name === undefined && dataDir === undefined) {
    const usual = addressed ? undefined : nodeServing(defaultDataDir());
    if (usual || matching.length === 0) return usual;
  }
  if (matching.length > 1) throw new InputError(`several nodes are running; choose one:${listChoices(matching)}`);
  const wanted = [name !== undefined && `named ${name}`, dataDir !== undefined && `in ${dataDir}`].filter(Boolean);
  const others = running.length > 0 ? `; these are:${listChoices(running)}` : '';
  throw new InputError(`no node ${wanted.join(' ')} is running${others}`);
}

function listChoices(nodes: readonly LocalNode[]): string {
  const isUnique = (node: LocalNode): boolean => nodes.filter(({ name }) => name === node.name).length === 1;
  const lines = nodes.map((node) =>
    node.name !== undefined && isUnique(node)
      ? `--node ${node.name}`
      : `--host ${node.host} --port ${node.port}  (${node.dataDir})`,
  );
  return lines
    .sort()
    .map((line) => `\n  ${line}`)
    .join('');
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

async function readIdentity(file: string, operator: Operator): Promise<DialOptions> {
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
  operator: Operator,
): Promise<void> {
  const verdict = knownHosts.judge(server, blob);
  if (verdict === 'known' || (verdict === 'unknown' && isLoopback(server.host) && !acceptNew)) return;
  const key = `the ${typeOf(blob)} host key of ${formatEndpoint(server)}, ${fingerprintOf(blob)},`;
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
