/** Writing files so that a reader, a crash or a full disk finds the old one or the new one, and nothing between. */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, InputError, reasonOf } from './errors.js';

export interface DraftOptions {
  readonly mode?: number;
  /** No lock keeps other writers away, so the draft needs a name of its own. */
  readonly shared?: boolean;
}

/** A file that gets its name only once it is whole. Always `close` it. */
export class DraftFile {
  readonly path: string;
  readonly descriptor: number;

  /** Removes the draft that a killed process left of a file that is not shared. */
  static remove(file: string): void {
    attempt(() => fs.rmSync(`${file}.new`, { force: true }));
  }

  constructor(
    private readonly file: string,
    { mode, shared = false }: DraftOptions,
  ) {
    this.path = shared ? `${file}.${randomUUID()}.new` : `${file}.new`;
    this.descriptor = fs.openSync(this.path, shared ? 'wx' : 'w', mode);
  }

  publish(): void {
    fs.renameSync(this.path, this.file);
  }

  close(): void {
    attempt(() => fs.closeSync(this.descriptor));
    attempt(() => fs.rmSync(this.path, { force: true }));
  }
}

export interface ReplaceOptions extends DraftOptions {
  /** With false, nothing waits for the disk, and a power cut may lose the file. */
  readonly flush?: boolean;
  /** Called with the draft's path before it gets its name. */
  readonly prepare?: (draft: string) => void;
}

/** A failure is an InputError that names the file, and leaves no draft. */
export function replaceFile(file: string, contents: string | Uint8Array, options: ReplaceOptions = {}): void {
  const { flush = true, prepare } = options;
  let draft: DraftFile | undefined;
  try {
    draft = new DraftFile(file, options);
    fs.writeFileSync(draft.descriptor, contents);
    prepare?.(draft.path);
    if (flush) fs.fsyncSync(draft.descriptor);
    draft.publish();
    if (flush) flushDirectory(path.dirname(file));
  } catch (error) {
    throw notWritten(file, error);
  } finally {
    draft?.close();
  }
}

/** For a file that other programs add to as well, and that may be a link. It gets all of the text or none. */
export function appendToFile(file: string, text: string, mode: number): void {
  const size = fs.statSync(file, { throwIfNoEntry: false })?.size;
  try {
    fs.appendFileSync(file, text, { mode });
  } catch (error) {
    attempt(() => (size === undefined ? fs.rmSync(file) : fs.truncateSync(file, size)));
    throw notWritten(file, error);
  }
}

/** Within its parent. A failure is an InputError. */
export function moveDirectory(from: string, to: string): void {
  try {
    fs.renameSync(from, to);
    flushDirectory(path.dirname(to));
  } catch (cause) {
    throw new InputError(`cannot move ${from} to ${to}: ${reasonOf(cause)}`, { cause });
  }
}

/** Makes the names of its files outlast a power cut, where the system has a way to. */
export function flushDirectory(directory: string): void {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(directory, 'r');
  try {
    fs.fsyncSync(descriptor);
  } catch (error) {
    // As the shared folders of virtual machines and some network file systems answer.
    if (codeOf(error) !== 'EINVAL' && codeOf(error) !== 'ENOTSUP') throw error;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** For a step that only tidies or prepares. A disk that stays bad fails the next write, which reports it. */
export function attempt(step: () => unknown): boolean {
  try {
    step();
    return true;
  } catch {
    return false;
  }
}

function notWritten(file: string, cause: unknown): InputError {
  return new InputError(`cannot write ${file}: ${reasonOf(cause)}`, { cause });
}
