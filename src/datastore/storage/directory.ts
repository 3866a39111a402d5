/** The store's place in a data directory: who holds it, and the manifest that says what it is. See docs/storage.md. */
import fs from 'node:fs';
import path from 'node:path';

import { codeOf, InputError, messageOf } from '../../common/errors.js';
import { flushDirectory, replaceFile } from '../../common/files.js';
import { flock } from './flock.js';

export const FORMAT = 1;

export interface Manifest {
  readonly format: number;
  readonly models: string;
}

export const JOURNAL = 'config.jsonl';
export const journalFile = (dataDir: string): string => path.join(dataDir, JOURNAL);
const manifestFile = (dataDir: string): string => path.join(dataDir, 'store.json');

export function damaged(dataDir: string, cause: string): InputError {
  return new InputError(
    `the store in ${dataDir} is damaged (${cause}); it was left as it is: restore it from a backup, or use another data directory`,
  );
}

/** Undefined if nothing was ever stored. */
export function readManifest(dataDir: string): Manifest | undefined {
  let manifest: Partial<Manifest> | null;
  try {
    manifest = JSON.parse(fs.readFileSync(manifestFile(dataDir), 'utf8')) as typeof manifest;
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    if (error instanceof SyntaxError) throw damaged(dataDir, 'store.json is not JSON');
    throw new InputError(`cannot read the data directory: ${messageOf(error)}`);
  }
  if (typeof manifest?.format === 'number' && manifest.format !== FORMAT) {
    throw new InputError(
      `the store in ${dataDir} has format ${manifest.format}, and this version reads format ${FORMAT}`,
    );
  }
  if (manifest?.format !== FORMAT || typeof manifest.models !== 'string')
    throw damaged(dataDir, 'store.json lacks a member');
  return manifest as Manifest;
}

/** The name of the model set that the directory's configuration is in, if it has one. */
export function storedModelSet(dataDir: string): string | undefined {
  return readManifest(dataDir)?.models;
}

/** It is there whole or not at all. */
export function writeManifest(dataDir: string, models: string): void {
  replaceFile(manifestFile(dataDir), `${JSON.stringify({ format: FORMAT, models })}\n`);
}

/** The directories that it makes outlast a power cut. */
function makeDirectory(dataDir: string): void {
  const first = fs.mkdirSync(path.resolve(dataDir), { recursive: true, mode: 0o700 });
  for (
    let made = path.resolve(dataDir);
    first !== undefined && made.length >= first.length;
    made = path.dirname(made)
  ) {
    flushDirectory(path.dirname(made));
  }
}

/** The flag with which `open` itself takes a lock. Linux has none. */
const O_EXLOCK: Partial<Record<NodeJS.Platform, number>> = {
  win32: 0x10000000,
  darwin: 0x20,
  freebsd: 0x20,
  openbsd: 0x20,
  netbsd: 0x20,
};

/**
 * Creates the directory if need be, and keeps others out of it until the returned function is called. The kernel holds
 * the lock, so it goes with the process however that ends.
 */
export async function claimDirectory(dataDir: string): Promise<() => void> {
  const file = path.join(dataDir, 'lock');
  const { O_CREAT, O_RDWR, O_NONBLOCK = 0 } = fs.constants;
  const exclusive = O_EXLOCK[process.platform];
  let descriptor: number;
  try {
    makeDirectory(dataDir);
    descriptor = fs.openSync(file, O_CREAT | O_RDWR | O_NONBLOCK | (exclusive ?? 0), 0o600);
  } catch (error) {
    if (codeOf(error) === 'EAGAIN' || codeOf(error) === 'EBUSY') throw taken(dataDir, '');
    throw new InputError(`cannot use the data directory ${dataDir}: ${messageOf(error)}`);
  }
  try {
    if (exclusive === undefined && !(await flock(descriptor)))
      throw taken(dataDir, fs.readFileSync(descriptor, 'utf8').trim());
  } catch (error) {
    fs.closeSync(descriptor);
    throw error instanceof InputError ? error : new InputError(`cannot lock ${file}: ${messageOf(error)}`);
  }
  try {
    fs.writeSync(descriptor, `${String(process.pid).padEnd(10)}\n`, 0);
  } catch {
    // The number only improves a message, and a full disk must not keep the agent from starting.
  }
  return () => fs.closeSync(descriptor);
}

function taken(dataDir: string, holder: string): InputError {
  const who = /^\d+$/.test(holder) ? `process ${holder}` : 'another process';
  return new InputError(`the data directory ${dataDir} is in use by ${who}; stop it, or give another --data-dir`);
}
