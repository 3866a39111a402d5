/**
 * Turns what users write into trees: XML, JSON and edits by path are read into an edit (edit.ts), with every name
 * resolved and every value checked by libyang, and apply.ts carries the edit out. Constraints between nodes are for
 * validation/.
 */
import { Pace, type Steps } from '../../../common/steps.js';
import { outputOf, RpcError, throwAll, type Branch, type ErrorDetail, type SchemaNode } from '../../../yang/index.js';
import type { OperationRequest, PathEdits, Payload, SuppliedData } from '../../types.js';
import { applyEdits } from './apply.js';
import { EditNode, Faults, TooManyFaults, type EditFault, type EditOperation } from './edit.js';
import { readData, readJson } from './json-reader.js';
import { readOperation, readPathEdit, readSupplied } from './path-reader.js';
import type { Reading } from './reading.js';
import { readXml } from './xml-reader.js';

export type Language = Pick<Reading, 'schema' | 'judge' | 'limits'>;

export interface EditOptions {
  readonly content: Reading['content'];
  readonly operation: EditOperation;
  /** After so many faults the payload is given up. */
  readonly mostFaults?: number;
  /** See `Reading`. The nodes below a packed entry have no lines of their own. */
  readonly packAfter?: number;
}

/** What a binding answered to an RPC or action. */
interface Output {
  readonly of: SchemaNode;
  readonly output: object;
}

export type EditSource = Payload | PathEdits | OperationRequest | Output | (SuppliedData & { readonly at: SchemaNode });

export class Edit {
  /** Edits by path have a root each, and `root` has the children of them all. */
  private roots: readonly EditNode[] = [];

  private constructor(
    readonly root: EditNode,
    private readonly found: Faults,
  ) {}

  /** Throws an RpcError if the payload is ill-formed or has too many faults. Other faults are in `faults`. */
  static *read(
    language: Language,
    source: EditSource,
    { content, operation, mostFaults = 100, packAfter = 64 }: EditOptions,
  ): Steps<Edit> {
    const root = new EditNode('output' in source ? outputOf(source.of) : language.schema.root, undefined, undefined);
    root.operation = operation;
    const edit = new Edit(root, new Faults(mostFaults));
    edit.roots = yield* edit.bounded(read({ ...language, content, packAfter, faults: edit.found }, root, source));
    return edit;
  }

  get faults(): ErrorDetail[] {
    return this.found.details;
  }

  hasFault(test: (fault: EditFault) => boolean): boolean {
    return this.found.found.some(({ fault }) => test(fault));
  }

  /** The tree with the sound part of the edit. It adds to `faults`. */
  applyTo(tree: Branch, from?: EditNode): Steps<Branch> {
    return this.bounded(applyEdits(tree, from ? [from] : this.roots, this.found));
  }

  /**
   * For continue-on-error: a fault takes its list entry with it, which would be only half of what was meant. It also
   * takes a `replace` above it, which would delete what the faulty part was to keep.
   */
  dropAroundFaults(): void {
    if (this.root.operation === 'replace') throwAll(this.faults);
    for (const { at } of this.found.found) {
      let entry: EditNode | undefined;
      for (let node = at; node.parent; node = node.parent) {
        if (node.schema.kind === 'list') entry ??= node;
        if (node === entry || node.operation === 'replace' || node.deletes) node.dropped = true;
      }
    }
  }

  private *bounded<Result>(work: Steps<Result>): Steps<Result> {
    try {
      return yield* work;
    } catch (error) {
      if (!(error instanceof TooManyFaults)) throw error;
      const [first, ...more] = this.faults;
      throw new RpcError(first!, ...more, {
        tag: 'too-big',
        message: `The rest was not read, after ${more.length + 1} faults`,
      });
    }
  }
}

/** Returns the roots to apply, in order. */
function* read(reading: Reading, root: EditNode, source: EditSource): Steps<EditNode[]> {
  if ('edits' in source) {
    const roots: EditNode[] = [];
    const pace = new Pace();
    for (const edit of source.edits) {
      roots.push(new EditNode(root.schema, undefined, roots.length + 1));
      yield* readPathEdit(reading, roots.at(-1)!, edit);
      if (pace.isDue()) yield;
    }
    root.children = roots.flatMap(({ children }) => children);
    return roots;
  }
  if ('xml' in source) yield* readXml(reading, root, source);
  else if ('at' in source) yield* readSupplied(reading, root, source.at, source);
  else if ('json' in source) yield* readJson(reading, root, source.json);
  else if ('output' in source) yield* readData(reading, root, source.output);
  else yield* readOperation(reading, root, source);
  return [root];
}
