/** One plugin of the option `plugins`, on one node: from its file to its clean-up. */
import path from 'node:path';
import fs from 'node:fs';
import { InputError, messageOf } from '../../common/errors.js';
import { importFile } from '../../common/import-file.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { readFailure } from '../../common/text-file.js';
import type { Attachment } from './attachment.js';
import { guarded, type Caller } from './guard.js';
import { asAgent, asPlugin } from './strays.js';
import type { Implementation, Plugin, PluginAgent } from './types.js';

/** Knows whether anybody waits for it. */
class Heeded extends Promise<void> {
  isHeeded = false;

  override then<Kept = void, Caught = never>(
    kept?: ((value: void) => Kept | PromiseLike<Kept>) | null,
    caught?: ((reason: unknown) => Caught | PromiseLike<Caught>) | null,
  ): Promise<Kept | Caught> {
    this.isHeeded = true;
    return super.then(kept, caught);
  }
}

export class LoadedPlugin {
  /** What errors call it. */
  readonly name: string;
  private readonly closing = new AbortController();
  private cleanUp: unknown;

  constructor(
    private readonly given: string | Plugin,
    private readonly attachment: () => Attachment,
  ) {
    this.name = `the plugin ${typeof given === 'string' ? given : `${given.name}()`}`;
  }

  /** Rejects with an InputError. So it does if an `implement` fails for which the plugin did not wait. */
  async start(agent: Omit<PluginAgent, 'signal'>): Promise<void> {
    let calls: Heeded[] | undefined = [];
    const implement = (implementation: Implementation): Promise<void> => {
      const call = new Heeded((resolve) => resolve(asAgent(() => agent.implement(implementation))));
      call.catch((error: unknown) => {
        if (!calls && !call.isHeeded) agent.log.error({ reason: messageOf(error) }, 'implement was refused');
      });
      call.isHeeded = false;
      calls?.push(call);
      return call;
    };
    try {
      const plugin = typeof this.given === 'string' ? await this.import(this.given) : this.given;
      await guarded(this.caller('its start'), async () => {
        this.cleanUp = await plugin({ ...agent, implement, signal: this.closing.signal });
        await Promise.all(calls!.filter(({ isHeeded }) => !isHeeded));
      });
    } catch (error) {
      const message = messageOf(error);
      throw error instanceof InputError
        ? error
        : new InputError(message.includes(this.name) ? message : `${this.name}: ${message}`);
    } finally {
      calls = undefined;
    }
  }

  /** A failure is only logged. */
  async close(): Promise<void> {
    const by = this.caller('its clean-up');
    asPlugin(by, () => this.closing.abort());
    const { cleanUp } = this;
    if (typeof cleanUp !== 'function') return;
    await guarded(by, () => (cleanUp as () => unknown)()).catch(() => undefined);
  }

  private async import(file: string): Promise<Plugin> {
    try {
      fs.readFileSync(file);
    } catch (error) {
      throw new InputError(`the plugin ${readFailure(file, error).message}`);
    }
    const by = this.caller('its import');
    // A limit that is set short for requests must not keep a module from loading.
    const seconds = Math.max(by.limits['plugin-seconds'], DEFAULT_LIMITS['plugin-seconds']);
    const limits = { ...by.limits, 'plugin-seconds': seconds };
    const { default: exported } = await guarded({ ...by, limits }, () =>
      importFile(path.resolve(file)).catch((error: unknown) => {
        // Node does not pass on where it is.
        throw error instanceof SyntaxError ? new Error(`${error.message}; node --check shows the line`) : error;
      }),
    );
    // CommonJS that was compiled from a module has it one further down.
    const plugin: unknown =
      typeof exported === 'function' ? exported : (exported as { default?: unknown } | undefined)?.default;
    if (typeof plugin === 'function') return plugin as Plugin;
    throw new InputError(`${this.name} must have a function as its default export: export default (agent) => { ... }`);
  }

  private caller(at: string): Caller {
    const { limits, log } = this.attachment();
    return { plugin: this.name, path: at, limits, log, signals: [] };
  }
}
