/** Access control (RFC 8341) on the datastore thread: data, and the RPCs and actions that it validates. */
import { atOnce, type Steps } from '../../../common/steps.js';
import {
  differences,
  NACM,
  Policy,
  RECOVERY_USER,
  refusalOfOperation,
  RpcError,
  type Branch,
  type Keys,
  type Rights,
  type Schema,
  type SchemaNode,
} from '../../../yang/index.js';
import type { EditNode } from '../edit/edit.js';
import type { Job } from '../turns.js';
import { readablePart, refusalOfGuess, refusalOfWrite } from './data.js';

const EDITING = ['/ietf-netconf:edit-config', '/ietf-netconf:copy-config', '/ietf-netconf-nmda:edit-data'];

interface Foreseen {
  readonly nacm: Branch | undefined;
  /** They set `policy`. */
  readonly steps: Steps;
  policy?: Policy;
}

export class DataAccess {
  readonly denied = { 'denied-operations': 0, 'denied-data-writes': 0 };
  private policy: Policy;
  private foreseen: Foreseen | undefined;

  constructor(
    private readonly schema: Schema,
    private readonly running: () => Branch,
  ) {
    this.policy = new Policy(schema);
  }

  /** By the rules that are in running now. Undefined for whom no rule binds. */
  rightsOf(user: string | undefined): Rights | undefined {
    return user === undefined || user === RECOVERY_USER ? undefined : this.currentPolicy().rightsOf(user);
  }

  /** Indexes the rules of a tree that may become running, so that the first request under them need not. */
  *foresee(tree: Branch): Steps {
    const [nacm, current] = [this.nacmIn(tree), this.currentPolicy()];
    if (nacm === current.nacm) return;
    const foreseen: Foreseen = { nacm, steps: indexing() };
    function* indexing(): Steps {
      try {
        foreseen.policy = yield* current.of(nacm);
      } catch (error) {
        // The main thread finds the same fault, and refuses the commit.
        if (!(error instanceof RpcError)) throw error;
      }
    }
    yield* (this.foreseen = foreseen).steps;
  }

  /** Runs `work` once that index is whole. A request that found it unfinished would have to finish it in one go. */
  *afterIndexing<Result>(work: Job<Result>): Job<Result> {
    if (this.foreseen) yield* this.foreseen.steps;
    return yield* work;
  }

  checkOperation(user: string, operation: SchemaNode, keys: Keys): void {
    const rights = this.rightsOf(user);
    const refusal = rights && refusalOfOperation(user, rights, operation, keys);
    if (!refusal) return;
    this.denied['denied-operations']++;
    throw refusal;
  }

  /** `stated` is the payload that `after` was made with. */
  *checkWrite(user: string, before: Branch, after: Branch, stated?: EditNode): Steps {
    const rights = this.rightsOf(user);
    const refusal =
      rights &&
      ((stated && (yield* refusalOfGuess(user, rights, before, stated))) ??
        (yield* refusalOfWrite(user, rights, before, after)));
    if (!refusal) return;
    this.denied['denied-data-writes']++;
    throw refusal;
  }

  /** Whether the user could make a change by some operation. It is no request, so it counts no refusal. */
  *mayMake(user: string | undefined, before: Branch, after: Branch): Steps<boolean> {
    const rights = this.rightsOf(user);
    if (!rights || differences(before, after).next().done) return true;
    const operations = EDITING.flatMap((path) => this.schema.find(path) ?? []);
    const mayEdit = operations.some((operation) => rights.permits('exec', operation, { keys: [] }));
    return mayEdit && !(yield* refusalOfWrite(user!, rights, before, after));
  }

  /** The part of a tree that the user may read, as the source of a copy. */
  *readable(user: string, tree: Branch): Steps<Branch> {
    const rights = this.rightsOf(user);
    return rights ? yield* readablePart(rights, tree) : tree;
  }

  private currentPolicy(): Policy {
    const [nacm, foreseen] = [this.nacmIn(this.running()), this.foreseen];
    if (nacm === this.policy.nacm) return this.policy;
    this.foreseen = undefined;
    const fits = foreseen !== undefined && foreseen.nacm === nacm;
    if (fits) atOnce(foreseen.steps);
    return (this.policy = (fits ? foreseen.policy : undefined) ?? atOnce(this.policy.of(nacm)));
  }

  private nacmIn(tree: Branch): Branch | undefined {
    const node = this.schema.find(NACM);
    return node && tree.container(node);
  }
}
