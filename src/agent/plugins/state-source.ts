/** Asks the sources of one node of state, and has libyang judge what they give. */
import { StateUnavailable, type Instance, type SuppliedData } from '../../datastore/index.js';
import { pathText, RpcError, type Keys, type PartialKeys, type SchemaNode, type SchemaPath } from '../../yang/index.js';
import type { Attachment } from './attachment.js';
import { failureOf, guarded } from './guard.js';
import { agree, Parents } from './instances.js';
import { JsonCopier } from './json.js';
import { namedKeys } from './paths.js';
import type { StateFunction } from './types.js';

export interface StateSource {
  /** What errors call it. */
  readonly plugin: string;
  readonly node: SchemaPath;
  /** Of the lists above. It is for every entry where one is undefined. */
  keys: PartialKeys;
  /** The keys are as they were written, since the node was down. */
  isUnchecked?: boolean;
  /** RFC 7951 text, or what gives the data. */
  readonly value: string | StateFunction;
}

interface Question {
  readonly source: StateSource;
  readonly keys: Keys;
}

export class StateRead {
  /** `others` are the nodes below it with sources of their own. */
  constructor(
    private readonly attachment: Attachment,
    private readonly node: SchemaNode,
    private readonly others: readonly SchemaPath[],
  ) {}

  /** Of two sources for one instance, only the later is asked. Rejects with StateUnavailable. */
  async from(sources: readonly StateSource[], pins: PartialKeys): Promise<Instance[]> {
    const byPlugin = new Map<string, Question[]>();
    for (const question of await this.questions(sources, pins)) {
      const { plugin } = question.source;
      if (!byPlugin.get(plugin)?.push(question)) byPlugin.set(plugin, [question]);
    }
    const asked = Array.from(byPlugin, ([plugin, questions]) => this.of(plugin, this.ask(plugin, questions)));
    return (await Promise.all(asked)).flat();
  }

  private of<Result>(plugin: string, work: Promise<Result>): Promise<Result> {
    return work.catch((error: unknown) => {
      const isNew = error instanceof RpcError && !(error instanceof StateUnavailable);
      throw isNew ? new StateUnavailable(this.node, plugin, ...error.details) : error;
    });
  }

  private async questions(sources: readonly StateSource[], pins: PartialKeys): Promise<Iterable<Question>> {
    const { attachment, node } = this;
    const parents = new Parents(attachment, node, pins);
    const questions = new Map<string, Question>();
    for (const source of sources) {
      if (source.isUnchecked) {
        source.keys = await this.of(
          source.plugin,
          this.blaming(source.plugin, attachment.datastore.supply.canonicalKeys(node, source.keys)),
        );
        source.isUnchecked = false;
      }
      if (!agree(source.keys, pins)) continue;
      for (const keys of await this.of(source.plugin, parents.with(source.keys)))
        questions.set(JSON.stringify(keys), { source, keys });
    }
    return questions.values();
  }

  private async ask(plugin: string, questions: readonly Question[]): Promise<Instance[]> {
    const { node, others, attachment } = this;
    const answers = (await this.answers(plugin, questions)).filter(({ json }) => json !== 'null');
    if (answers.length === 0) return [];
    return this.blaming(plugin, attachment.datastore.supply.checkState({ node: node.path, answers, others }));
  }

  /** All calls share one deadline, or a function that hangs would take it anew for each entry. */
  private answers(plugin: string, questions: readonly Question[]): Promise<SuppliedData[]> {
    const { limits, log, stopped } = this.attachment;
    const { node } = this;
    const copier = new JsonCopier(limits);
    const by = { plugin, path: node.path, limits, log, signals: [stopped] };
    const answer = async ({ source: { value }, keys }: Question, signal: AbortSignal): Promise<SuppliedData> => {
      if (typeof value === 'string') return { keys, json: value };
      const context = { path: pathText(node, keys), keys: namedKeys(node, keys), signal };
      try {
        const data = await value(context.keys, context);
        if (data === undefined) throw new Error('it gave undefined; null says that there is no such state');
        return { keys, json: copier.copy(data) };
      } catch (error) {
        if (by.path === node.path) by.path = context.path;
        throw error;
      }
    };
    return guarded(by, (signal) => Promise.all(questions.map((question) => answer(question, signal))));
  }

  private blaming<Result>(plugin: string, check: Promise<Result>): Promise<Result> {
    return check.catch((error: unknown) => {
      if (!(error instanceof RpcError)) throw error;
      const by = { plugin, path: this.node.path, log: this.attachment.log };
      throw failureOf(by, `its state is not valid: ${error.message}`);
    });
  }
}
