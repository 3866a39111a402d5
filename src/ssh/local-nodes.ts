/**
 * How `show` and `ping` find a node on this machine unaided. A running node leaves a card in its data directory, and
 * one in a directory of the user's own: where it listens, its host key, and a key for `admin` that dies with it.
 * Whoever can read the data directory is trusted with the accounts already.
 */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf, InputError } from '../common/errors.js';
import type { Endpoint } from './endpoint.js';
import { readIfPresent, writePrivateFile } from './private-files.js';

export interface LocalNode extends Endpoint {
  /** Its name in a lab. */
  readonly name?: string;
  readonly dataDir: string;
  readonly pid: number;
  readonly hostKey: string;
  readonly privateKey: string;
}

/** Where this user's running nodes are listed. */
export function localNodesDirectory(): string {
  return process.env.SR_AGENT_RUNTIME_DIR || path.join(os.tmpdir(), `sr-agent-nodes-${process.getuid?.() ?? 'user'}`);
}

const cardIn = (dataDir: string): string => path.join(dataDir, 'ssh', 'local-node.json');

/** Returns the function that withdraws the card. */
export function leaveCardInDataDir(node: LocalNode): () => void {
  return leaveCard(cardIn(node.dataDir), node);
}

/** Returns the function that withdraws the card. */
export function leaveCardInList(directory: string, node: LocalNode): () => void {
  fs.mkdirSync(directory, { recursive: true, mode: 0o700 });
  checkOwnership(directory);
  return leaveCard(path.join(directory, `${randomUUID()}.json`), node);
}

export function nodeServing(dataDir: string): LocalNode | undefined {
  return readCard(cardIn(dataDir));
}

export function listLocalNodes(directory: string): LocalNode[] {
  if (!fs.existsSync(directory)) return [];
  checkOwnership(directory);
  const files = fs.readdirSync(directory).filter((name) => /^[\da-f-]{36}\.json$/.test(name));
  return files.flatMap((name) => {
    const node = readCard(path.join(directory, name));
    if (!node) fs.rmSync(path.join(directory, name), { force: true });
    return node ?? [];
  });
}

function leaveCard(file: string, node: LocalNode): () => void {
  writePrivateFile(file, JSON.stringify(node));
  return () => fs.rmSync(file, { force: true });
}

/** A node that was killed leaves its card behind. */
function readCard(file: string): LocalNode | undefined {
  const text = readIfPresent(file);
  if (text === undefined) return undefined;
  const node = JSON.parse(text) as LocalNode;
  return isRunning(node.pid) ? node : undefined;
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
