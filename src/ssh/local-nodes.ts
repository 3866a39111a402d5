/**
 * How `show` and `ping` find a node on this machine unaided. A running node leaves a card in its data directory, and
 * one in a directory of the user's own: where it listens, its host key, and a key for `admin` that dies with it.
 * Whoever can read the data directory is trusted with the accounts already. A process whose nodes are still starting
 * leaves a card of another kind, so that commands wait for them.
 */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf, InputError } from '../common/errors.js';
import type { Endpoint } from '../common/endpoint.js';
import { readIfPresent, writePrivateFile } from '../common/private-files.js';

interface Card {
  readonly pid: number;
}

export interface NodeOnHost extends Endpoint, Card {
  /** Its name in a lab. */
  readonly name?: string;
  readonly dataDir: string;
  readonly hostKey: string;
  readonly privateKey: string;
}

/** Where this user's running nodes are listed. */
export function localNodesDirectory(): string {
  return process.env.SR_AGENT_RUNTIME_DIR || path.join(os.tmpdir(), `sr-agent-nodes-${process.getuid?.() ?? 'user'}`);
}

const cardIn = (dataDir: string): string => path.join(dataDir, 'ssh', 'local-node.json');

/** Returns the function that withdraws the card. */
export function leaveCardInDataDir(node: NodeOnHost): () => void {
  return leaveCard(cardIn(node.dataDir), node);
}

/** Returns the function that withdraws the card. */
export function leaveCardInList(directory: string, node: NodeOnHost): () => void {
  return addToList(directory, `${randomUUID()}.json`, node);
}

/** Returns the function that withdraws the card. */
export function leaveStartingCard(directory: string): () => void {
  // By this name it replaces the card of a process that was killed and had the same id, as in a container.
  return addToList(directory, `${process.pid}.starting`, { pid: process.pid });
}

export function nodeServing(dataDir: string): NodeOnHost | undefined {
  return readCard<NodeOnHost>(cardIn(dataDir));
}

export function listLocalNodes(directory: string): NodeOnHost[] {
  return readList<NodeOnHost>(directory, /^[\da-f-]{36}\.json$/);
}

/** None if the list cannot be used, since a node that is named by its data directory is found without it. */
export function listStartingProcesses(directory: string): number[] {
  try {
    return readList(directory, /^\d+\.starting$/).map(({ pid }) => pid);
  } catch {
    return [];
  }
}

function addToList(directory: string, name: string, card: Card): () => void {
  fs.mkdirSync(directory, { recursive: true, mode: 0o700 });
  checkOwnership(directory);
  return leaveCard(path.join(directory, name), card);
}

function readList<Kind extends Card>(directory: string, names: RegExp): Kind[] {
  if (!fs.existsSync(directory)) return [];
  checkOwnership(directory);
  const files = fs.readdirSync(directory).filter((name) => names.test(name));
  return files.flatMap((name) => {
    const card = readCard<Kind>(path.join(directory, name));
    if (!card) fs.rmSync(path.join(directory, name), { force: true });
    return card ?? [];
  });
}

function leaveCard(file: string, card: Card): () => void {
  writePrivateFile(file, JSON.stringify(card));
  return () => fs.rmSync(file, { force: true });
}

/** A node that was killed leaves its card behind. */
function readCard<Kind extends Card>(file: string): Kind | undefined {
  const text = readIfPresent(file);
  if (text === undefined) return undefined;
  const card = JSON.parse(text) as Kind;
  return isRunning(card.pid) ? card : undefined;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Anyone can make a directory of this name in /tmp first. */
function checkOwnership(directory: string): void {
  const user = process.getuid?.();
  const { uid, mode } = fs.lstatSync(directory);
  if (user !== undefined && (uid !== user || (mode & 0o022) !== 0)) {
    throw new InputError(`${directory} must be a directory that only you can write to; or set SR_AGENT_RUNTIME_DIR`);
  }
}
