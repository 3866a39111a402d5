import { pathToFileURL } from 'node:url';

/** A user's module. This file is in no bundle, since a script with bytecode cannot import. */
export const importFile = (file: string): Promise<Record<string, unknown>> =>
  import(pathToFileURL(file).href) as Promise<Record<string, unknown>>;
