/** The tree that each request asks for, if its user may and libyang agrees. No datastore changes here. */
import { stepsOf } from '../../common/steps.js';
import { Branch, fromJson, share } from '../../yang/index.js';
import type { DatastoreName, EditRequest, MergeRequest, Payload, Requester } from '../types.js';
import type { DataAccess } from './access/index.js';
import { typesOf, type Draft, type Editor, type Permit } from './editor.js';
import type { Merger } from './merge.js';
import type { Trees } from './trees.js';
import type { Job } from './turns.js';

export class Drafter {
  /** What the last draft's author asked for. What validation then removed needs no right. */
  asked: Branch | undefined;

  constructor(
    private readonly trees: Trees,
    private readonly editor: Editor,
    private readonly access: DataAccess,
  ) {}

  /** The configuration of a first start. */
  *first(payload: Payload): Job<Draft> {
    const empty = this.trees.running;
    return yield* this.editor.judge(empty, yield* this.editor.parse(empty, payload), {
      first: true,
      ...typesOf(payload),
    });
  }

  /** That of a later start. Its values are checked again unless the modules are those that it was stored under. */
  *stored(configuration: object, hasSameModules: boolean, inPlace: boolean): Job<Draft> {
    const empty = this.trees.running;
    const wanted = hasSameModules
      ? fromJson(empty.schema, configuration)
      : yield* this.editor.parseStored(empty, configuration);
    return yield* this.editor.judge(empty, wanted, { first: true, jsonTypes: true, inPlace });
  }

  *edit(by: Requester, request: EditRequest): Job<Draft> {
    const running = this.trees.running;
    if ((yield* this.trees.named(request.target)) === running) return yield* this.editOn(running, by, request);
    const { tree, skipped } = yield* this.editCandidate(by, request);
    return { ...(yield* this.editor.judge(running, tree)), skipped };
  }

  /** `before` is running, or what the edits before this one in its group made of it. */
  editOn(before: Branch, by: Requester, request: EditRequest): Job<Draft> {
    return this.editor.edit(before, request, this.permit(by, before), {});
  }

  *editCandidate(by: Requester, request: EditRequest): Job<Required<Draft>> {
    const before = yield* this.trees.named('candidate');
    return yield* this.editor.edit(before, request, this.permit(by, before), { conditionsOnly: true });
  }

  *copy(by: Requester, source: DatastoreName | Payload, target: DatastoreName): Job<Draft> {
    const permit = this.permit(by, yield* this.trees.named(target));
    // RFC 8341 §3.2.6: saving running takes only the right to the operation.
    if (source === 'running' && target !== 'candidate') return { tree: this.trees.running };
    const isNamed = typeof source === 'string';
    const wanted = yield* isNamed
      ? this.copied(by, source, permit)
      : this.editor.parse(this.trees.running, source, permit);
    const options = target === 'candidate' ? { conditionsOnly: true } : isNamed ? {} : typesOf(source);
    return yield* this.editor.judge(this.trees.running, wanted, options);
  }

  *merge(request: MergeRequest, target: 'running' | 'startup', merger: Merger): Job<Draft> {
    const { running } = this.trees;
    const edited = yield* this.trees.named(target);
    // It was deleted, so that the node starts with nothing.
    if (target === 'startup' && edited.isEmpty) return { tree: edited };
    const empty = new Branch(running.schema);
    // The modules may have changed since the old plan was made.
    const firm = yield* this.editor.compose(empty, request.before.slice(0, request.firm), 'skip');
    const before = yield* this.editor.compose(firm, request.before.slice(request.firm), 'skip');
    const after = yield* share(before, yield* this.editor.compose(empty, request.after, 'refuse'));
    const merged = yield* merger.tree({ before, after, edited, firm });
    return yield* this.editor.judge(running, yield* share(running, merged));
  }

  *commit(by: Requester): Job<Draft> {
    const wanted = yield* this.trees.named('candidate');
    yield* this.permit(by, this.trees.running)(wanted);
    return yield* this.editor.judge(this.trees.running, wanted);
  }

  private *copied({ user }: Requester, source: DatastoreName, permit: Permit): Job<Branch> {
    const tree = yield* this.trees.named(source);
    const wanted = yield* share(
      this.trees.running,
      user === undefined ? tree : yield* this.access.readable(user, tree),
    );
    yield* permit(wanted);
    return wanted;
  }

  private permit({ user }: Requester, before: Branch): Permit {
    return (wanted, stated) => {
      this.asked = wanted;
      return user === undefined ? stepsOf(undefined) : this.access.checkWrite(user, before, wanted, stated);
    };
  }
}
