/**
 * XPath filters (RFC 6241 §8.9). They are evaluated here and not by libyang, so that they see what the user may read,
 * find entries by key, tell which state they need, and stop at a deadline.
 */
import { pastLimit, type Limits } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import type { Deadline } from '../filter/deadline.js';
import type { FilterNames } from '../filter/names.js';
import type { Countable, Need, Selector } from '../filter/selector.js';
import { RpcError } from '../rpc-error.js';
import type { SchemaNode } from '../schema/node.js';
import type { AwaitedList, DataNode } from '../view/data-node.js';
import type { CountedPaths } from './counts.js';
import { Evaluator } from './evaluate.js';
import { FUNCTIONS } from './functions.js';
import { isLocalTo } from './locality.js';
import { needsOf } from './needs.js';
import { branchesOf, typeOf } from './predicates.js';
import { parseXPath, type Expression, type Vocabulary } from './syntax.js';
import { XPathError } from './tokens.js';
import { booleanOf } from './values.js';

export class XPathFilter implements Selector {
  private readonly expression: Expression;
  /** Those that `needs` has found. */
  private counts: CountedPaths = new Map();
  hasPattern = false;

  constructor(
    private readonly text: string,
    private readonly names: FilterNames,
    limits: Limits,
  ) {
    if (Buffer.byteLength(text) > limits['xpath-bytes']) {
      throw new RpcError({ type: 'protocol', tag: 'too-big', message: pastLimit('the XPath', limits, 'xpath-bytes') });
    }
    this.expression = this.explained(() => parseXPath(text, this.vocabulary()));
  }

  *needs(deadline: Deadline, isCountable?: Countable): Steps<Need[]> {
    const [needs, counts] = yield* needsOf(this.selecting(), this.names, deadline, isCountable);
    this.counts = counts;
    return needs;
  }

  isLocalTo(list: SchemaNode, deadline: Deadline): Steps<boolean> {
    return isLocalTo(this.selecting(), this.names.schema.root, list, deadline, this.counts);
  }

  *select(root: DataNode, deadline: Deadline, awaited: readonly AwaitedList[] = []): Steps {
    const evaluator = new Evaluator(root, this.names, deadline, this.counts);
    for (const branch of branchesOf(this.selecting())) yield* this.explaining(evaluator.select(branch, awaited));
    for (const { rules } of awaited) {
      rules.forEach((rule, at) => (rules[at] = (entry) => this.explaining(rule(entry))));
    }
  }

  matches(root: DataNode, deadline: Deadline): boolean {
    return booleanOf(this.explained(() => new Evaluator(root, this.names, deadline).evaluateAt(this.expression, root)));
  }

  private selecting(): Expression {
    const type = typeOf(this.expression);
    if (type === 'nodes') return this.expression;
    throw this.fault(`it gives a ${type}, and a filter must select nodes`);
  }

  private vocabulary(): Vocabulary {
    return {
      moduleOf: (prefix) => {
        const module = this.names.moduleOf(prefix);
        if (module !== undefined) return module;
        throw new XPathError(`the prefix ${prefix} is not declared, and is no module's name or prefix`);
      },
      checkCall: (name, count) => {
        const called = FUNCTIONS.get(name);
        if (!called) throw new XPathError(`there is no function ${name}()`);
        if (count < called.least || count > called.most)
          throw new XPathError(`${name}() does not take ${count} arguments`);
        this.hasPattern ||= name === 're-match';
      },
    };
  }

  private explained<Result>(task: () => Result): Result {
    try {
      return task();
    } catch (error) {
      throw this.explanationOf(error);
    }
  }

  private *explaining(steps: Steps): Steps {
    try {
      yield* steps;
    } catch (error) {
      throw this.explanationOf(error);
    }
  }

  private explanationOf(error: unknown): unknown {
    if (error instanceof RangeError) return this.fault('it needs more memory than there is');
    return error instanceof XPathError ? this.fault(error.message) : error;
  }

  private fault(reason: string): RpcError {
    const message = `the XPath "${this.text.trim().slice(0, 200)}" is at fault: ${reason}`;
    return new RpcError({ type: 'protocol', tag: 'invalid-value', message });
  }
}
