/**
 * XPath filters (RFC 6241 §8.9). They are evaluated here and not by libyang, so that they see what the user may read,
 * find entries by key, tell which state they need, and stop at a deadline.
 */
import { pastLimit, type Limits } from '../../common/limits.js';
import type { Deadline } from '../filter/deadline.js';
import type { Names } from '../filter/names.js';
import type { Need, Selector } from '../filter/selector.js';
import { RpcError } from '../rpc-error.js';
import type { DataNode } from '../view/data-node.js';
import { Evaluator } from './evaluate.js';
import { FUNCTIONS } from './functions.js';
import { needsOf } from './needs.js';
import { typeOf } from './predicates.js';
import { parseXPath, type Expression, type Vocabulary } from './syntax.js';
import { XPathError } from './tokens.js';
import { booleanOf, isText, type NodeSet, type XPathValue } from './values.js';

export class XPathFilter implements Selector {
  private readonly expression: Expression;
  hasPattern = false;

  constructor(
    private readonly text: string,
    private readonly names: Names,
    limits: Limits,
  ) {
    if (Buffer.byteLength(text) > limits['xpath-bytes']) {
      throw new RpcError({ type: 'protocol', tag: 'too-big', message: pastLimit('the XPath', limits, 'xpath-bytes') });
    }
    this.expression = this.explained(() => parseXPath(text, this.vocabulary()));
  }

  needs(deadline: Deadline): Need[] {
    return needsOf(this.selecting(), this.names, deadline);
  }

  select(root: DataNode, deadline: Deadline): void {
    for (const node of this.evaluate(this.selecting(), root, deadline) as NodeSet) {
      (isText(node) ? node.parent! : node).select();
    }
  }

  matches(root: DataNode, deadline: Deadline): boolean {
    return booleanOf(this.evaluate(this.expression, root, deadline));
  }

  private selecting(): Expression {
    const type = typeOf(this.expression);
    if (type === 'nodes') return this.expression;
    throw this.fault(`it gives a ${type}, and a filter must select nodes`);
  }

  private evaluate(expression: Expression, root: DataNode, deadline: Deadline): XPathValue {
    return this.explained(() => new Evaluator(root, this.names, deadline).evaluateAt(expression, root));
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
      if (error instanceof RangeError) throw this.fault('it needs more memory than there is');
      throw error instanceof XPathError ? this.fault(error.message) : error;
    }
  }

  private fault(reason: string): RpcError {
    const message = `the XPath "${this.text.trim().slice(0, 200)}" is at fault: ${reason}`;
    return new RpcError({ type: 'protocol', tag: 'invalid-value', message });
  }
}
