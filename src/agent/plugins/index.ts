/**
 * What users give their own modules: state, operations and notifications. `Plugins` keeps it through a node's restarts,
 * and each start attaches its datastore. See docs/plugins.md.
 */
import { setMaxListeners } from 'node:events';
import { InputError } from '../../common/errors.js';
import type { Logger } from '../../common/log.js';
import type { Datastore } from '../../datastore/index.js';
import type { Attachment } from './attachment.js';
import { Changes } from './changes.js';
import { Operations } from './operations.js';
import { UserModules } from './paths.js';
import type { Section } from './section.js';
import type { Implementation, ModelMethods } from './types.js';

/** What errors call the code that a program gives to `implement` itself. */
const PROGRAM = 'the plugin given to implement()';

export class Plugins {
  readonly methods: ModelMethods = { implement: (implementation) => this.implement(PROGRAM, implementation) };
  private readonly sections: Readonly<Record<keyof Implementation, Section>> = {
    operations: new Operations(),
    changes: new Changes(),
  };
  /** Of the last start. */
  private attachment!: Attachment;

  /** Before the datastore starts. Close the result before the datastore, so that no request waits for a plugin. */
  attach(datastore: Datastore, log: Logger): { close(): void } {
    const stopping = new AbortController();
    setMaxListeners(0, stopping.signal);
    const modules = new UserModules(datastore.schema, datastore.options.models);
    this.attachment = { datastore, modules, log, limits: datastore.options.limits, stopped: stopping.signal };
    for (const section of Object.values(this.sections)) section.attach(this.attachment);
    return { close: () => stopping.abort() };
  }

  private async implement(plugin: string, implementation: Implementation): Promise<void> {
    const adopters = [];
    for (const [name, given] of entriesOf('the argument of implement', implementation)) {
      if (!Object.hasOwn(this.sections, name))
        throw new InputError(`implement takes ${Object.keys(this.sections).join(', ')}, and no ${name}`);
      const section = this.sections[name as keyof Implementation];
      if (given !== undefined) adopters.push(await section.prepare(plugin, entriesOf(name, given)));
    }
    for (const adopt of adopters) await adopt();
  }
}

function entriesOf(name: string, value: unknown): [string, unknown][] {
  if (Object.prototype.toString.call(value) !== '[object Object]') throw new InputError(`${name} must be an object`);
  return Object.entries(value as object);
}
