/** The files and folders that the user leaves out. */
import path from 'node:path';

import { InputError } from '../../common/errors.js';
import { existing, matcherOf } from './names.js';

/** A path, or a revision of a module. Any other pattern is one of modules' names. */
export const isFilePattern = (pattern: string): boolean => /[/@]|\.yang$/.test(pattern);

export class FileFilter {
  private readonly matchers: ReadonlyMap<string, (name: string) => boolean>;
  private readonly unmatched: Set<string>;
  private readonly seen: string[] = [];

  constructor(patterns: readonly string[]) {
    this.matchers = new Map(patterns.map((pattern) => [pattern, matcherOf(pattern.replace(/^\.\/|\/$/g, ''))]));
    this.unmatched = new Set(patterns);
  }

  /** A pattern is relative to the directory, and may name a folder above the file. */
  keepsPath(directory: string, file: string): boolean {
    const steps = path.relative(directory, file).split(path.sep);
    return this.keeps(steps.map((_, at) => steps.slice(0, at + 1).join('/')));
  }

  keepsVersion(version: string): boolean {
    return !version.includes('@') || this.keeps([version]);
  }

  /** Throws an InputError for a pattern that has matched nothing. */
  confirm(): void {
    for (const pattern of this.unmatched) {
      const fault = `${JSON.stringify(pattern)} is no file, folder or revision within --yang-dir`;
      throw new InputError(`--exclude-module: ${fault}; ${existing(this.seen, pattern)}`);
    }
  }

  private keeps(names: readonly string[]): boolean {
    this.seen.push(...names);
    const matching = [...this.matchers].filter(([, matches]) => names.some(matches));
    for (const [pattern] of matching) this.unmatched.delete(pattern);
    return matching.length === 0;
  }
}
