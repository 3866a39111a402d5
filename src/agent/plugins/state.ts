/** The state of users' modules. The datastore gets one provider for each node that has ever had a source. */
import { InputError } from '../../common/errors.js';
import { StateUnavailable, type CheckedPath, type Instance } from '../../datastore/index.js';
import {
  holdsState,
  isData,
  keyLeaves,
  subtree,
  type Keys,
  type PartialKeys,
  type SchemaNode,
  type SchemaPath,
} from '../../yang/index.js';
import { asInput, type Attachment } from './attachment.js';
import { JsonCopier } from './json.js';
import type { NodeKind } from './paths.js';
import type { Adopter, Section } from './section.js';
import { StateFile } from './state-file.js';
import { StateRead, type StateSource } from './state-source.js';
import type { StateFunction } from './types.js';

const STATE: NodeKind = { words: 'a node with state', fits: (node) => isData(node) && holdsState(node) && !node.isKey };

const specificity = ({ keys }: StateSource): number => keys.filter((key) => key !== undefined).length;

export class States implements Section {
  /** By node, and then by keys. */
  private readonly given = new Map<SchemaPath, Map<string, StateSource>>();
  private attachment!: Attachment;
  private provided = new Set<SchemaPath>();
  private file: StateFile | undefined;

  attach(attachment: Attachment): void {
    this.attachment = attachment;
    this.provided = new Set();
    this.file = undefined;
    for (const path of this.given.keys()) this.announce(path);
  }

  /** For this start of the node. Rejects with an InputError. */
  async follow(file: string): Promise<void> {
    const { attachment } = this;
    const followed = new StateFile(file, attachment, {
      othersBelow: (path) => this.othersBelow(path),
      changed: (path) => this.announce(path),
    });
    this.file = followed;
    await followed.start();
    attachment.datastore.supply.beforeReading(() => followed.refresh());
  }

  async prepare(plugin: string, given: readonly (readonly [string, unknown])[]): Promise<Adopter> {
    const { modules, limits, datastore } = this.attachment;
    const sources = given.map(([path, value]): StateSource => {
      const { node, keys } = modules.find(path, STATE);
      const above = keyLeaves(node.parent!).length;
      if (keys.slice(above).some((key) => key !== undefined))
        throw new InputError(`${path}: give the whole list ${node.name}, or a node within one of its entries`);
      const keyless = node.parent!.lists.find((list) => list.keys.length === 0);
      if (keyless)
        throw new InputError(`${path}: the entries of ${keyless.name} have no keys, so none can be added to`);
      if (value === undefined) throw new InputError(`${path}: its state is undefined; null withdraws state`);
      const kept = typeof value === 'function' ? (value as StateFunction) : new JsonCopier(limits).copyAt(path, value);
      return { plugin, node: node.path, keys: keys.slice(0, above), isUnchecked: true, value: kept };
    });
    const coming = sources.filter(({ value }) => value !== 'null').map(({ node }) => node);
    for (const [at, source] of sources.entries()) {
      await asInput(this.attachment, given[at]![0], async () => {
        const { node, value: json } = source;
        source.keys = await datastore.supply.canonicalKeys(modules.schema.node(node), source.keys);
        source.isUnchecked = false;
        if (typeof json !== 'string' || json === 'null') return;
        const keys = source.keys.includes(undefined) ? [] : (source.keys as Keys);
        await datastore.supply.checkState({
          node,
          answers: [{ keys, json }],
          others: this.othersBelow(node, coming),
          alone: true,
        });
      });
    }
    return () => sources.forEach((source) => this.adopt(source));
  }

  /** Of all state at, below and above the path, which may be any that has users' state in it. */
  changed(path: string): void {
    const { modules } = this.attachment;
    const { node, keys } = modules.find(path, {
      words: 'a node with state of yours',
      fits: (each) =>
        isData(each) && subtree(each).some((below) => !modules.isOwn(below) && isData(below) && holdsState(below)),
      takesOwn: true,
    });
    const missing = keys.indexOf(undefined);
    // A key as it is written need not be canonical. The next poll finds what that hides.
    const leading = keys.slice(0, missing < 0 ? undefined : missing) as Keys;
    for (const each of this.provided) {
      if (isAtOrBelow(each, node.path)) this.attachment.datastore.stateChanged(each, leading);
      else if (isAtOrBelow(node.path, each)) this.attachment.datastore.stateChanged(each);
    }
  }

  private adopt(source: StateSource): void {
    const sources = this.given.get(source.node) ?? new Map<string, StateSource>();
    const id = JSON.stringify(source.keys);
    sources.delete(id);
    if (source.value !== 'null') sources.set(id, source);
    this.given.set(source.node, sources);
    this.announce(source.node);
  }

  private announce(path: SchemaPath): void {
    const { attachment } = this;
    const { datastore, stopped, log } = attachment;
    if (stopped.aborted) return;
    const node = datastore.schema.find(path);
    if (!node) return log.warn({ path }, 'the modules no longer have this state');
    if (!this.provided.has(path)) {
      this.provided.add(path);
      datastore.supply.provide({
        path: path as CheckedPath,
        read: ({ keys }) => this.read(attachment, node, keys.slice(0, keyLeaves(node.parent!).length)),
        supplied: {
          // Entries of state come and go without a commit.
          isVolatile: () =>
            node.parent!.lists.length > 0 ||
            !node.parent!.config ||
            this.sourcesOf(path).some(({ value }) => typeof value !== 'string'),
        },
      });
    }
    datastore.stateChanged(path);
  }

  private read(attachment: Attachment, node: SchemaNode, pins: PartialKeys): Promise<Instance[]> {
    const fault = this.file?.sources.has(node.path) ? this.file.fault : undefined;
    if (fault !== undefined)
      throw new StateUnavailable(node, 'the file of state', { tag: 'operation-failed', message: fault });
    return new StateRead(attachment, node, this.othersBelow(node.path)).from(this.sourcesOf(node.path), pins);
  }

  /** The later one wins. */
  private sourcesOf(path: SchemaPath): StateSource[] {
    const given = [...(this.given.get(path)?.values() ?? [])].sort((a, b) => specificity(a) - specificity(b));
    return [...(this.file?.sources.get(path) ?? []), ...given];
  }

  private othersBelow(path: SchemaPath, coming: readonly SchemaPath[] = []): SchemaPath[] {
    const isBelow = (other: SchemaPath): boolean => other !== path && isAtOrBelow(other, path);
    const hasSources = (other: SchemaPath): boolean => this.sourcesOf(other).length > 0;
    return [...[...this.provided].filter(isBelow).filter(hasSources), ...coming.filter(isBelow)];
  }
}

const isAtOrBelow = (path: SchemaPath, above: SchemaPath): boolean => `${path}/`.startsWith(`${above}/`);
