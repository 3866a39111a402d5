/**
 * What users give their own modules: state, operations and notifications. `Plugins` keeps it through a node's restarts,
 * and each start attaches its datastore. See docs/plugins.md.
 */
import { setMaxListeners } from 'node:events';
import path from 'node:path';
import { InputError, messageOf } from '../../common/errors.js';
import type { Logger } from '../../common/log.js';
import type { Datastore } from '../../datastore/index.js';
import { checkOption, NODE_OPTIONS } from '../options.js';
import type { CommonOptions } from '../types.js';
import type { Attachment } from './attachment.js';
import { ChangeFunctions } from './changes.js';
import { configAt } from './config.js';
import { LoadedPlugin } from './loaded.js';
import { Notifier } from './notifications.js';
import { Operations } from './operations.js';
import { OwnModules } from './own-modules.js';
import { ImplementableModules } from './paths.js';
import type { Section } from './section.js';
import { States } from './state.js';
import { asAgent } from './strays.js';
import type { Implementation, ModelMethods, Plugin } from './types.js';

/** What errors call the code that a program gives to `implement` itself. */
const PROGRAM = 'the plugin given to implement()';

type PluginOptions = Pick<CommonOptions, 'plugins' | 'state'> & { readonly name?: string };

export class Plugins {
  readonly methods = this.methodsFor(PROGRAM);
  private readonly states = new States();
  private readonly sections: Readonly<Record<keyof Implementation, Section>> = {
    state: this.states,
    operations: new Operations(),
    changes: new ChangeFunctions(),
  };
  private readonly own = new OwnModules();
  /** Of the last start. */
  private attachment!: Attachment;
  private notifier!: Notifier;
  private readonly loaded = new Map<string | Plugin, LoadedPlugin>();
  private isLoading = false;
  private lastPrepared: Promise<unknown> = Promise.resolve();

  /** Before the datastore starts. Close the result before the datastore, so that no request waits for a plugin. */
  attach(datastore: Datastore, log: Logger): { close(): void } {
    const stopping = new AbortController();
    setMaxListeners(0, stopping.signal);
    const modules = new ImplementableModules(datastore.schema, datastore.options.models);
    this.attachment = { datastore, modules, log, limits: datastore.options.limits, stopped: stopping.signal };
    this.notifier = new Notifier(this.attachment);
    for (const part of [...Object.values(this.sections), this.own]) part.attach(this.attachment);
    return { close: () => stopping.abort() };
  }

  /** At each start, after `attach`. A plugin runs only at the first. Rejects with an InputError. */
  async load({ plugins = [], state, name }: PluginOptions): Promise<void> {
    const given = { plugins, state };
    for (const option of NODE_OPTIONS) {
      const value = given[option.name as keyof typeof given];
      if (value !== undefined) checkOption(option, value, option.name);
    }
    this.isLoading = true;
    try {
      for (const each of plugins) {
        const id = typeof each === 'string' ? path.resolve(each) : each;
        if (!this.loaded.has(id)) this.loaded.set(id, await this.start(each, name));
      }
    } finally {
      this.isLoading = false;
    }
    if (state !== undefined) await this.states.follow(state);
  }

  /** For good, once the node has stopped. The last plugin cleans up first. */
  async close(): Promise<void> {
    const plugins = [...this.loaded.values()].reverse();
    this.loaded.clear();
    for (const plugin of plugins) await plugin.close();
  }

  private async start(given: string | Plugin, name: string | undefined): Promise<LoadedPlugin> {
    const plugin = new LoadedPlugin(given, () => this.attachment);
    const started = async <Value>(work: () => Promise<unknown>): Promise<Value> => {
      if (this.isLoading) throw new InputError('the configuration is applied after the plugins start; read it later');
      return (await asAgent(work)) as Value;
    };
    const log = this.attachment.log.child({ plugin: plugin.name });
    try {
      await plugin.start({
        ...{ ...this.methodsFor(plugin.name), name, log },
        config: (at = '/') => started(() => configAt(this.attachment, at)),
        operational: (at) => started(() => this.own.operational(at)),
        invoke: (at, input, options) => started(() => this.own.invoke(at, input, options)),
        onNotification: (at, listener) => this.own.onNotification(plugin.name, at, listener),
      });
      return plugin;
    } catch (error) {
      await plugin.close();
      throw error;
    }
  }

  private methodsFor(plugin: string): ModelMethods {
    // Timers call these two and wait for nothing, and a rejection that nobody handles would end the process.
    const logged = <Result>(call: string, work: () => Result | Promise<Result>): Promise<Result> => {
      const result = new Promise<Result>((resolve) => resolve(asAgent(work)));
      result.catch((error: unknown) =>
        this.attachment.log.error({ plugin, call, reason: messageOf(error) }, 'a call was refused'),
      );
      return result;
    };
    return {
      implement: (implementation) => this.implement(plugin, implementation),
      notify: (at, data = {}, keys) => logged('notify', () => this.notifier.send(at, data, keys)),
      stateChanged: (at) => logged('stateChanged', () => this.states.changed(at)),
    };
  }

  /** Calls take effect in their order, also if they are not awaited. */
  private async implement(plugin: string, implementation: Implementation): Promise<void> {
    const preparing = Promise.all(
      entriesOf('the argument of implement', implementation).map(async ([name, given]) => {
        if (!Object.hasOwn(this.sections, name))
          throw new InputError(`implement takes ${Object.keys(this.sections).join(', ')}, and no ${name}`);
        const section = this.sections[name as keyof Implementation];
        return given === undefined ? undefined : section.prepare(plugin, entriesOf(name, given));
      }),
    );
    const adopting = Promise.allSettled([preparing, this.lastPrepared])
      .then(() => preparing)
      .then((adopters) => adopters.map(async (adopt) => adopt?.()));
    this.lastPrepared = adopting;
    await Promise.all(await adopting);
  }
}

function entriesOf(name: string, value: unknown): [string, unknown][] {
  if (Object.prototype.toString.call(value) !== '[object Object]') throw new InputError(`${name} must be an object`);
  return Object.entries(value as object);
}
