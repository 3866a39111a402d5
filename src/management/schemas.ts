/** The texts of the modules (RFC 6022 §2.1.3 and §3.1). */
import type { Datastore } from '../datastore/index.js';
import { RpcError } from '../yang/index.js';
import { refuseElement } from './refusals.js';

interface SchemaEntry {
  readonly identifier: string;
  /** Empty if it has no revision. */
  readonly version: string;
  readonly namespace: string;
}

export class Schemas {
  constructor(private readonly datastore: Datastore) {}

  /** Every module, implemented or only imported, and every submodule. */
  list(): SchemaEntry[] {
    return this.datastore.library.modules.flatMap((module) =>
      [module, ...module.submodules].map(({ name, revision = '' }) => ({
        identifier: name,
        version: revision,
        namespace: module.namespace,
      })),
    );
  }

  /** The version may be left out if there is only one. */
  textOf(identifier: string, version?: string): Promise<string | undefined> {
    const named = this.list().filter((entry) => entry.identifier === identifier);
    if (named.length === 0) throw refuseElement('invalid-value', 'identifier', `there is no module "${identifier}"`);
    const [found, another] = named.filter((entry) => !version || entry.version === version);
    if (found && !another) return this.datastore.moduleText(identifier, found.version || undefined);
    const message = `the versions of ${identifier} are ${named.map((entry) => `"${entry.version}"`).join(', ')}`;
    throw found
      ? new RpcError({ type: 'protocol', tag: 'operation-failed', appTag: 'data-not-unique', message })
      : refuseElement('invalid-value', 'version', message);
  }
}
