/** `sr-agent export`: the configuration that a data directory holds. It only reads, so the node may be running. */
import { InputError } from '../common/errors.js';
import { limitsWith } from '../common/limits.js';
import type { Logger } from '../common/log.js';
import { NETCONF } from '../common/namespaces.js';
import { Datastore, storedModelSet, SYSTEM, userModulesOf, type YangOptions } from '../datastore/index.js';
import { chooseModelSet, modelOptions } from './models.js';

export interface ExportOptions extends YangOptions {
  readonly dataDir: string;
  readonly format: 'xml' | 'json';
  /** It is told of the YANG files that are passed over. */
  readonly log?: Logger;
}

/** One document, in pieces, that `--config` and `check` take. */
export async function* exportConfiguration({ dataDir, format, log, ...user }: ExportOptions): AsyncGenerator<string> {
  const stored = storedModelSet(dataDir);
  if (stored === undefined)
    throw new InputError(`${dataDir} holds no configuration; --data-dir names the directory of a node`);
  const models = modelOptions(chooseModelSet(stored, dataDir));
  const datastore = await Datastore.open({
    ...models,
    ...userModulesOf(user),
    dataDir,
    log,
    readOnly: true,
    limits: limitsWith({}),
  });
  try {
    await datastore.start([]);
    const { first, rest = [] } = await datastore.read(SYSTEM, { source: 'running', format, indented: true });
    if (format === 'xml') yield `<config xmlns="${NETCONF}">`;
    yield first;
    yield* rest;
    if (format === 'xml') yield '</config>\n';
  } finally {
    await datastore.close();
  }
}
