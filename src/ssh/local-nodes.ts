/**
 * How `show` and `ping` find a node on this machine unaided. A running node leaves a card in its data directory, and
 * one in a directory of the user's own: where it listens, its host key, and a key for `admin` that dies with it.
 * Whoever can read the data directory is trusted with the accounts already. A process whose nodes are still starting
 * leaves a card of another kind, so that commands wait for them. A third kind, in the same two places, leads to the
 * control socket of a lab or a node.
 */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf, InputError } from '../common/errors.js';
import type { Endpoint } from '../common/endpoint.js';
import { attempt } from '../common/files.js';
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

export const CONTROL_FORMAT = 1;

export interface ControlCard extends Card {
  /** Of the card, and of what is said on the socket. */
  readonly format: number;
  readonly socket: string;
  readonly key: string;
  readonly dataDir: string;
  /** The file of a lab. */
  readonly file?: string;
  /** Those of a lab. One that is down has no card of its own. */
  readonly nodes?: readonly NodeInLab[];
}

interface ControlFile {
  readonly file: string;
  readonly card: ControlCard;
}

export interface NodeInLab extends Endpoint {
  readonly name: string;
  readonly dataDir: string;
  readonly running: boolean;
}

/** How commands wait for a card. */
export const CARD_WAITS = {
  /** After `sr-agent lab FILE &`, the next command may run before the lab's process has done anything. */
  appearSeconds: 3,
  startSeconds: 180,
  quietMs: 1000,
  pollMs: 50,
};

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

const controlIn = (dataDir: string): string => path.join(dataDir, 'control.json');
const CONTROL_NAMES = /^\w+\.control$/;

/** Returns the function that withdraws the card. */
export function leaveControlInDataDir(card: ControlCard): () => void {
  return leaveCard(controlIn(card.dataDir), card);
}

/** Returns the function that withdraws the card. */
export function leaveControlInList(directory: string, card: ControlCard): () => void {
  const name = path.basename(card.socket, '.sock').replace(/\W/g, '');
  return leaveCard(path.join(prepareList(directory), `${name}.control`), card);
}

export function controlServing(dataDir: string): ControlCard | undefined {
  return controlsIn([controlIn(dataDir)]).find(({ card }) => isRunning(card.pid))?.card;
}

export function listControls(directory: string): ControlCard[] {
  return controlsIn(filesIn(directory, CONTROL_NAMES)).flatMap(({ card }) => (isRunning(card.pid) ? card : []));
}

/** Those in both places that can be read, whether their processes run or not. */
export function controlFiles(directory: string, dataDir: string): ControlFile[] {
  const found: ControlFile[] = [];
  attempt(() => found.push(...controlsIn([controlIn(dataDir)])));
  attempt(() => found.push(...controlsIn(filesIn(directory, CONTROL_NAMES))));
  return found;
}

/** A power cut may leave one empty. */
function controlsIn(files: readonly string[]): ControlFile[] {
  return files.flatMap((file) => {
    try {
      const card = JSON.parse(fs.readFileSync(file, 'utf8')) as ControlCard | null;
      return typeof card?.socket === 'string' && card.pid > 0 ? { file, card } : [];
    } catch (error) {
      if (error instanceof SyntaxError || codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return [];
      throw error;
    }
  });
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

/** Returns the directory. */
export function prepareList(directory: string): string {
  fs.mkdirSync(directory, { recursive: true, mode: 0o700 });
  checkOwnership(directory);
  return directory;
}

function addToList(directory: string, name: string, card: Card): () => void {
  return leaveCard(path.join(prepareList(directory), name), card);
}

function filesIn(directory: string, names: RegExp): string[] {
  if (!fs.existsSync(directory)) return [];
  checkOwnership(directory);
  return fs.readdirSync(directory).flatMap((name) => (names.test(name) ? path.join(directory, name) : []));
}

function readList<Kind extends Card>(directory: string, names: RegExp): Kind[] {
  return filesIn(directory, names).flatMap((file) => {
    const card = readCard<Kind>(file);
    if (!card) fs.rmSync(file, { force: true });
    return card ?? [];
  });
}

/** It is not flushed, since it is of no use after a power cut. */
function leaveCard(file: string, card: Card): () => void {
  writePrivateFile(file, JSON.stringify(card), false);
  return () => fs.rmSync(file, { force: true });
}

/** A node that was killed leaves its card behind, and a power cut may leave it without its text. */
function readCard<Kind extends Card>(file: string): Kind | undefined {
  const text = readIfPresent(file);
  if (text === undefined) return undefined;
  try {
    const card = JSON.parse(text) as Kind;
    return isRunning(card.pid) ? card : undefined;
  } catch {
    return undefined;
  }
}

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return false;
  }
  return !isZombie(pid);
}

/** A process that has ended keeps its id until its parent asks, which the first process of a container may never do. */
function isZombie(pid: number): boolean {
  try {
    return /^State:\s+Z.*^Threads:\s+1$/ms.test(fs.readFileSync(`/proc/${pid}/status`, 'latin1'));
  } catch {
    return false;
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
