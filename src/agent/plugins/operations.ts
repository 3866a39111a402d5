/** The RPCs and actions of users' modules. */
import { InputError } from '../../common/errors.js';
import type { CheckedPath } from '../../datastore/index.js';
import { pathText, type SchemaPath } from '../../yang/index.js';
import type { Attachment } from './attachment.js';
import { guarded } from './guard.js';
import { namedKeys, type NodeKind } from './paths.js';
import type { Adopter, Section } from './section.js';
import type { OperationFunction } from './types.js';

const OPERATION: NodeKind = { words: 'an RPC or action', fits: ({ kind }) => kind === 'rpc' || kind === 'action' };

export class Operations implements Section {
  private readonly handlers = new Map<SchemaPath, { plugin: string; run: OperationFunction }>();
  private attachment!: Attachment;

  attach(attachment: Attachment): void {
    this.attachment = attachment;
    for (const path of this.handlers.keys()) this.offer(path);
  }

  prepare(plugin: string, given: readonly (readonly [string, unknown])[]): Adopter {
    const found = given.map(([path, run]) => {
      const { node } = this.attachment.modules.find(path, OPERATION);
      if (typeof run !== 'function') throw new InputError(`${path}: an operation must be a function`);
      return [node.path, run as OperationFunction] as const;
    });
    return () => {
      for (const [path, run] of found) {
        this.handlers.set(path, { plugin, run });
        this.offer(path);
      }
    };
  }

  private offer(at: SchemaPath): void {
    const { datastore, limits, log, stopped } = this.attachment;
    const node = datastore.schema.node(at);
    datastore.offer(at, {
      path: at as CheckedPath,
      invoke: async (input, keys, ended, user = '') => {
        const { plugin, run } = this.handlers.get(at)!;
        const path = pathText(node, keys);
        const by = { plugin, path, limits, log, signals: [ended, stopped] };
        return (await guarded(by, (signal) => run(input, { path, keys: namedKeys(node, keys), user, signal }))) ?? {};
      },
    });
  }
}
