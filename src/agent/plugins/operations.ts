/** The RPCs and actions of users' modules. */
import { InputError } from '../../common/errors.js';
import type { CheckedPath, Operation } from '../../datastore/index.js';
import { pathText, RpcError, type SchemaNode, type SchemaPath } from '../../yang/index.js';
import type { Attachment } from './attachment.js';
import { failureOf, guarded } from './guard.js';
import { absentAbove } from './instances.js';
import { JsonCopier } from './json.js';
import { namedKeys, type NodeKind } from './paths.js';
import type { Adopter, Section } from './section.js';
import type { OperationFunction } from './types.js';

const OPERATION: NodeKind = { words: 'an RPC or action', fits: ({ kind }) => kind === 'rpc' || kind === 'action' };

interface Handler {
  readonly plugin: string;
  readonly run: OperationFunction;
}

export class Operations implements Section {
  private readonly handlers = new Map<SchemaPath, Handler>();
  private attachment!: Attachment;

  attach(attachment: Attachment): void {
    this.attachment = attachment;
    for (const path of this.handlers.keys()) this.offer(path);
  }

  prepare(plugin: string, given: readonly (readonly [string, unknown])[]): Adopter {
    const found = given.map(([path, run]) => {
      const { node, keys } = this.attachment.modules.find(path, OPERATION);
      if (keys.some((key) => key !== undefined))
        throw new InputError(`${path}: an action is implemented for all entries, and its function gets their keys`);
      if (typeof run !== 'function' && run !== null)
        throw new InputError(`${path}: an operation must be a function, or null to withdraw it`);
      return [node.path, run as OperationFunction | null] as const;
    });
    return () => {
      for (const [path, run] of found) {
        if (run) this.handlers.set(path, { plugin, run });
        else this.handlers.delete(path);
        this.offer(path);
      }
    };
  }

  private offer(path: SchemaPath): void {
    const { attachment } = this;
    const [node, handler] = [attachment.datastore.schema.find(path), this.handlers.get(path)];
    if (!node) attachment.log.warn({ path }, 'the modules no longer have this operation');
    else attachment.datastore.supply.offer(path, handler && operationOf(attachment, node, handler));
  }
}

function operationOf(attachment: Attachment, node: SchemaNode, { plugin, run }: Handler): Operation {
  const { datastore, limits, log, stopped } = attachment;
  return {
    path: node.path as CheckedPath,
    async invoke(input, keys, ended, user = '') {
      const absent = await absentAbove(attachment, node, keys);
      if (absent)
        throw new RpcError({
          tag: 'data-missing',
          path: pathText(absent, keys),
          message: `There is no such ${absent.name}`,
        });
      const path = pathText(node, keys);
      const by = { plugin, path, limits, log, signals: [ended, stopped] };
      const json = await guarded(by, async (signal) => {
        const output = await run(input, { path, keys: namedKeys(node, keys), user, signal });
        return new JsonCopier(limits).copy(output ?? {});
      });
      return datastore.supply.checkMessage(node, { keys, json }).catch((error: unknown) => {
        throw error instanceof RpcError ? failureOf(by, `its output is not valid: ${error.message}`) : error;
      });
    },
  };
}
