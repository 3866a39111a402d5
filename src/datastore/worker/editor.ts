/** From a payload to a tree that libyang has judged. It keeps no state, so a deadline may stop it anywhere. */
import type { Limits } from '../../common/limits.js';
import { each, type Steps } from '../../common/steps.js';
import { RpcError, throwAll, type Branch, type ErrorDetail, type Schema, type SchemaNode } from '../../yang/index.js';
import type { EditRequest, Payload } from '../types.js';
import type { Compiled } from './compiled.js';
import type { EditNode } from './edit/edit.js';
import { Edit, type EditOptions, type EditSource, type Language } from './edit/index.js';
import type { Job } from './turns.js';
import type { Removal } from './validation/conditions.js';
import { falseCondition } from './validation/errors.js';
import type { ValidationOptions } from './validation/index.js';

/** The model set that is not served. */
export interface OtherModels {
  readonly name: string;
  schema(): Schema;
}

/** Throws to refuse the tree that an edit asks for. */
export type Permit = (wanted: Branch, stated?: EditNode) => Steps;

/** A tree that libyang has passed. */
export interface Draft {
  readonly tree: Branch;
  /** The faults that continue-on-error passed over. */
  readonly skipped?: ErrorDetail[];
}

const WHOLE: EditOptions = { content: 'configuration', operation: 'replace' };
const EVERY_FAULT = 10_000;
const MOST_ERRORS = 100;

/** Takes any value, for reading a payload only for its shape. */
const UNCHECKED: Language['judge']['values'] = {
  fromXml: (_leaf, value) => ({ value, freeText: true }),
  fromJson: (_leaf, value) => ({ value, freeText: true }),
  describeType: () => [],
};

export class Editor {
  constructor(
    private readonly compiled: Compiled,
    private readonly limits: Limits,
    private readonly other: OtherModels | undefined,
  ) {}

  edit(before: Branch, request: EditRequest, permit: Permit, options: ValidationOptions): Job<Required<Draft>> {
    return this.explaining(request.payload, this.editing(before, request, permit, options));
  }

  /** The tree that a whole configuration describes, sharing what it can with `similar`. It is not yet judged. */
  parse(similar: Branch, payload: Payload, permit?: Permit): Job<Branch> {
    return this.explaining(payload, this.parsing(similar, payload, permit));
  }

  /** Values that were stored under other modules are checked like anyone's. */
  *parseStored(empty: Branch, configuration: object): Steps<Branch> {
    const edit = yield* this.read({ json: JSON.stringify(configuration) }, { ...WHOLE, content: 'stored' });
    const tree = yield* edit.applyTo(empty);
    throwAll(edit.faults.map(({ line, ...fault }) => fault));
    return tree;
  }

  /** What some edits make of a tree, one after another. It is not yet judged. The `line` of a fault is its edit's number. */
  *compose(tree: Branch, payloads: readonly Payload[], faults: 'skip' | 'refuse'): Steps<Branch> {
    for (const [at, payload] of payloads.entries()) {
      try {
        const mostFaults = faults === 'skip' ? Infinity : MOST_ERRORS;
        const edit = yield* this.read(payload, { content: 'edit', operation: 'merge', mostFaults });
        tree = yield* edit.applyTo(tree);
        if (faults === 'refuse') throwAll(edit.faults);
      } catch (error) {
        throw error instanceof RpcError ? new RpcError({ ...error.details[0], line: at + 1 }) : error;
      }
    }
    return tree;
  }

  /** Judges a tree in which every node is meant to be. */
  *judge(before: Branch, wanted: Branch, options?: ValidationOptions): Job<Draft> {
    const { tree, removals, errors } = yield* this.compiled.validator.validate(before, wanted, options);
    throwAll([...removals.slice(0, MOST_ERRORS).map(falseCondition), ...errors].slice(0, MOST_ERRORS));
    return { tree };
  }

  /** Like `parse` and `judge`, but it goes on after faults, to find them all. */
  audit(before: Branch, payload: Payload): Job<Draft> {
    return this.explaining(payload, this.auditing(before, payload));
  }

  /** The line of each path in the payload, or of its nearest ancestor that is there. */
  *linesOf(payload: Payload, paths: readonly (string | undefined)[]): Steps<(number | undefined)[]> {
    if (paths.every((path) => path === undefined)) return [];
    const lines = new Map<string, number | undefined>();
    const { root } = yield* this.read(payload, { ...WHOLE, mostFaults: Infinity, packAfter: Infinity });
    yield* each(root.descendants(), ({ path, line }) => lines.has(path) || lines.set(path, line));
    const lineOf = (path: string): number | undefined => {
      const cut = Math.max(path.lastIndexOf('/'), path.lastIndexOf('['));
      return lines.get(path) ?? (cut > 0 ? lineOf(path.slice(0, cut)) : undefined);
    };
    return paths.map((path) => (path === undefined ? undefined : lineOf(path)));
  }

  private *editing(
    before: Branch,
    request: EditRequest,
    permit: Permit,
    options: ValidationOptions,
  ): Job<Required<Draft>> {
    const { payload, defaultOperation = 'merge' } = request;
    const byPath = 'edits' in payload;
    const continues = !byPath && request.errorOption === 'continue-on-error';
    const edit = yield* this.read(payload, { content: 'edit', operation: byPath ? 'merge' : defaultOperation });
    if (continues) edit.dropAroundFaults();
    else throwAll(edit.faults);
    const wanted = yield* edit.applyTo(before);
    yield* permit(wanted, edit.root);
    if (!continues) throwAll(edit.faults);
    const { tree, removals, errors } = yield* this.compiled.validator.validate(before, wanted, {
      ...options,
      ...typesOf(payload),
    });
    // RFC 7950 §8.3.2: a node whose `when` has become false goes silently, unless this edit sets it.
    const refusals = [...writtenAmong(removals, edit.root).map(falseCondition), ...errors.slice(0, MOST_ERRORS)];
    if (refusals.length > 0) throwAll([...edit.faults, ...refusals]);
    return { tree, skipped: edit.faults };
  }

  private *parsing(similar: Branch, payload: Payload, permit: Permit | undefined): Steps<Branch> {
    const edit = yield* this.read(payload, WHOLE);
    const tree = yield* edit.applyTo(similar);
    throwAll(edit.faults);
    if (permit) yield* permit(tree, edit.root);
    return tree;
  }

  private *auditing(before: Branch, payload: Payload): Job<Draft> {
    const edit = yield* this.read(payload, { ...WHOLE, mostFaults: EVERY_FAULT });
    const wanted = yield* edit.applyTo(before);
    const { tree, removals, errors } = yield* this.compiled.validator.validate(before, wanted, typesOf(payload));
    const { faults } = edit;
    // A leaf with a bad value is left out of the tree, but it is not missing from the payload.
    const faulty = new Set(faults.map(({ path }) => path));
    const chosen = errors.some(({ appTag }) => appTag === 'missing-choice') ? droppedCases(edit.root) : undefined;
    const further = errors.filter(({ tag, appTag, path = '', info }) =>
      appTag === 'missing-choice'
        ? !chosen!.has(`${path} ${info![0]!.value as string}`)
        : tag !== 'missing-element' || !faulty.has(path),
    );
    throwAll([...faults, ...removals.map(falseCondition), ...further].slice(0, EVERY_FAULT + 1));
    return { tree };
  }

  private read(source: EditSource, options: EditOptions): Steps<Edit> {
    return this.compiled.read(source, this.limits, options);
  }

  /** If the payload has nodes that are unknown here and fits the other model set, the first error says so. */
  private *explaining<Result>(payload: EditSource, work: Job<Result>): Job<Result> {
    try {
      return yield* work;
    } catch (error) {
      const { other } = this;
      if (!(error instanceof RpcError) || !other || !error.details.some(isUnknown)) throw error;
      if ((yield* this.fits(payload, this.compiled.schema)) || !(yield* this.fits(payload, other.schema())))
        throw error;
      const first = error.details.find(isUnknown)!;
      const message = `${first.message}. This data has the shape of the ${other.name} models, which an agent serves with --models ${other.name}`;
      throw new RpcError({ ...first, message }, ...error.details.filter((detail) => detail !== first));
    }
  }

  private *fits(payload: EditSource, schema: Schema): Steps<boolean> {
    const language = { schema, judge: { values: UNCHECKED }, limits: this.limits };
    const edit = yield* Edit.read(language, payload, {
      content: 'edit',
      operation: 'merge',
      mostFaults: Infinity,
      packAfter: Infinity,
    });
    return !edit.hasFault(isUnknown);
  }
}

/** XML, and the keys in a path, leave it open which member of a union is meant. */
export const typesOf = (payload: EditSource): ValidationOptions => ({ jsonTypes: 'json' in payload });

const isUnknown = ({ tag }: Pick<ErrorDetail, 'tag'>): boolean =>
  tag === 'unknown-element' || tag === 'unknown-namespace';

/** The choices that a node with a fault would have met, each after the path of its parent. */
function droppedCases(root: EditNode): Set<string> {
  const dropped = [...root.descendants()].filter((node) => node.dropped);
  return new Set(
    dropped.flatMap(({ parent, schema }) => schema.cases.map(({ choice }) => `${parent!.path} ${choice.name}`)),
  );
}

function writtenAmong(removals: readonly Removal[], root: EditNode): Removal[] {
  if (removals.length === 0) return [];
  const nodes = new Set(removals.map(({ node }) => node));
  const nameOf = (node: SchemaNode, keys: readonly (string | undefined)[]): string => `${node.id}\0${keys.join('\0')}`;
  const written = new Set<string>();
  const writes = (edit: EditNode): boolean => {
    if (edit.dropped || edit.deletes) return false;
    const isWritten = edit.children.filter(writes).length > 0 || edit.operation !== 'none';
    if (isWritten && nodes.has(edit.schema)) written.add(nameOf(edit.schema, edit.allKeys));
    return isWritten;
  };
  writes(root);
  return removals.filter(({ node, keys }) => written.has(nameOf(node, keys))).slice(0, MOST_ERRORS);
}
