/** The manifest that says what the store in a data directory is. See docs/storage.md. */
import fs from 'node:fs';
import path from 'node:path';

import { codeOf, InputError, messageOf } from './errors.js';
import { replaceFile } from './files.js';

/** The one that is written. The earlier ones are still read. */
export const FORMAT = 2;

export interface Manifest {
  readonly format: number;
  readonly models: string;
}

const isKnown = (format: number): boolean => Number.isInteger(format) && format >= 1 && format <= FORMAT;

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
  if (typeof manifest?.format === 'number' && !isKnown(manifest.format)) {
    throw new InputError(
      `the store in ${dataDir} has format ${manifest.format}, and this version reads formats 1 to ${FORMAT}`,
    );
  }
  if (typeof manifest?.format !== 'number' || typeof manifest.models !== 'string')
    throw damaged(dataDir, 'store.json lacks a member');
  return manifest as Manifest;
}

/** The name of the model set that the directory's configuration is in, if it has one. */
export function storedModelSet(dataDir: string): string | undefined {
  return readManifest(dataDir)?.models;
}

/** It is there whole or not at all. */
export function writeManifest(dataDir: string, models: string): Manifest {
  const manifest = { format: FORMAT, models };
  replaceFile(manifestFile(dataDir), `${JSON.stringify(manifest)}\n`);
  return manifest;
}
