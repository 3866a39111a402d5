/** A plugin's say in commits. datastore/commit/handlers.ts decides when it is asked. See docs/plugins/commits.md. */
import { InputError } from '../../common/errors.js';
import { isData, type SchemaPath } from '../../yang/index.js';
import type { Attachment } from './attachment.js';
import { PluginHandler, type GivenHandler } from './changes-handler.js';
import type { NodeKind } from './paths.js';
import type { Adopter, Section } from './section.js';
import type { ChangeFunction } from './types.js';

const CONFIGURATION: NodeKind = {
  words: 'a container or list of configuration',
  fits: (node) => node.config && isData(node) && (node.kind === 'container' || node.kind === 'list'),
};

export class ChangeFunctions implements Section {
  private readonly given = new Map<SchemaPath, GivenHandler>();
  private attachment!: Attachment;

  attach(attachment: Attachment): void {
    this.attachment = attachment;
    // The datastore keeps them until it starts.
    void this.offer([...this.given.keys()]);
  }

  prepare(plugin: string, given: readonly (readonly [string, unknown])[]): Adopter {
    const found = given.map(([path, run]) => {
      const { node, keys } = this.attachment.modules.find(path, CONFIGURATION);
      if (keys.some((key) => key !== undefined))
        throw new InputError(
          `${path}: a handler of changes is for all entries; give ${node.path}, and test change.keys`,
        );
      if (typeof run !== 'function' && run !== null)
        throw new InputError(`${path}: a handler of changes must be a function`);
      return [node.path, run as ChangeFunction | null] as const;
    });
    return () => {
      for (const [path, run] of found) {
        if (run) this.given.set(path, { plugin, run, known: new Map() });
        else this.given.delete(path);
      }
      return this.offer(found.map(([path]) => path));
    };
  }

  private async offer(paths: readonly SchemaPath[]): Promise<void> {
    const { attachment } = this;
    const { datastore, stopped } = attachment;
    const handlerOf = (path: SchemaPath): PluginHandler | null => {
      const given = this.given.get(path);
      return given ? new PluginHandler(datastore.schema.node(path), given, attachment) : null;
    };
    if (stopped.aborted) return;
    await datastore.handle(new Map(paths.map((path) => [path, handlerOf(path)]))).catch((error: unknown) => {
      // The next start offers them again.
      if (!stopped.aborted) throw error;
    });
  }
}
