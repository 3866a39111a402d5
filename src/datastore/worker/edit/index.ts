/**
 * Turns what users write into trees: XML, JSON and edits by path are read into an edit (edit.ts), with every name
 * resolved and every value checked by libyang, and apply.ts carries the edit out. Constraints between nodes are for
 * validation/.
 */
import { outputOf, RpcError, throwAll, type Branch, type ErrorDetail, type SchemaNode } from '../../../yang/index.js';
import type { OperationRequest, PathEdits, Payload } from '../../types.js';
import { applyEdit } from './apply.js';
import { EditNode, Faults, TooManyFaults, type EditOperation } from './edit.js';
import { readData, readJson } from './json-reader.js';
import { readOperation, readPathEdit } from './path-reader.js';
import type { Reading } from './reading.js';
import { readXml } from './xml-reader.js';

export type Language = Pick<Reading, 'schema' | 'values' | 'limits'>;

export interface EditOptions {
  readonly content: Reading['content'];
  readonly operation: EditOperation;
  /** After so many faults the payload is given up. */
  readonly mostFaults?: number;
}

/** What a binding answered to an RPC or action. */
interface Output {
  readonly of: SchemaNode;
  readonly output: object;
}

export type EditSource = Payload | PathEdits | OperationRequest | Output;

export class Edit {
  readonly root: EditNode;
  /** Edits by path have a root each, and `root` has the children of them all. */
  private readonly steps: readonly EditNode[];
  private readonly found: Faults;

  /** Throws an RpcError if the payload is ill-formed or has too many faults. Other faults are in `faults`. */
  constructor(language: Language, source: EditSource, { content, operation, mostFaults = 100 }: EditOptions) {
    this.root = new EditNode('output' in source ? outputOf(source.of) : language.schema.root, undefined, undefined);
    this.root.operation = operation;
    this.found = new Faults(mostFaults);
    const reading = { ...language, content, faults: this.found };
    this.steps = this.bounded(() => read(reading, this.root, source));
  }

  get faults(): ErrorDetail[] {
    return this.found.details;
  }

  /** The tree with the sound part of the edit. It adds to `faults`. */
  applyTo(tree: Branch, from?: EditNode): Branch {
    const steps = from ? [from] : this.steps;
    return this.bounded(() => steps.reduce((before, step) => applyEdit(before, step, this.found), tree));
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

  private bounded<Result>(work: () => Result): Result {
    try {
      return work();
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
function read(reading: Reading, root: EditNode, source: EditSource): EditNode[] {
  if ('edits' in source) {
    const steps = source.edits.map((edit, at) => {
      const step = new EditNode(root.schema, undefined, at + 1);
      readPathEdit(reading, step, edit);
      return step;
    });
    root.children = steps.flatMap(({ children }) => children);
    return steps;
  }
  if ('xml' in source) readXml(reading, root, source);
  else if ('json' in source) readJson(reading, root, source.json);
  else if ('output' in source) readData(reading, root, source.output);
  else readOperation(reading, root, source);
  return [root];
}
