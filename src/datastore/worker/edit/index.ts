/**
 * Turns what users write into trees: XML and JSON are read into an edit (edit.ts), with every name resolved and every
 * value checked by libyang, and apply.ts carries the edit out. Constraints between nodes are for validation/.
 */
import { RpcError, throwAll, type Branch, type ErrorDetail } from '../../../yang/index.js';
import type { Payload } from '../../types.js';
import { applyEdit } from './apply.js';
import { EditNode, Faults, TooManyFaults, type EditOperation } from './edit.js';
import { readJson } from './json-reader.js';
import type { Reading } from './reading.js';
import { readXml } from './xml-reader.js';

export type Language = Pick<Reading, 'schema' | 'values' | 'limits'>;

export interface EditOptions {
  readonly content: Reading['content'];
  readonly operation: EditOperation;
  /** After so many faults the payload is given up. */
  readonly mostFaults?: number;
}

export class Edit {
  readonly root: EditNode;
  private readonly found: Faults;

  /** Throws an RpcError if the payload is ill-formed or has too many faults. Other faults are in `faults`. */
  constructor(language: Language, payload: Payload, { content, operation, mostFaults = 100 }: EditOptions) {
    this.root = new EditNode(language.schema.root, undefined, undefined);
    this.root.operation = operation;
    this.found = new Faults(mostFaults);
    const reading = { ...language, content, faults: this.found };
    this.bounded(() =>
      'xml' in payload ? readXml(reading, this.root, payload) : readJson(reading, this.root, payload.json),
    );
  }

  get faults(): ErrorDetail[] {
    return this.found.details;
  }

  /** The tree with the sound part of the edit. It adds to `faults`. */
  applyTo(tree: Branch, from = this.root): Branch {
    return this.bounded(() => applyEdit(tree, from, this.found));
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
