/**
 * Group commit. Small edits of running that wait for their turn together become one commit, with one flush. Each is
 * validated and judged by the bindings after those before it, as if it came alone, and none is applied, answered or
 * announced before all are on the disk. One that concerns a handler comes alone, as no other is to wait for that.
 */
import { RpcError, throwAll } from '../../yang/index.js';
import type { GroupEdit, RemoteCalls, Staged, StoreCalls } from '../worker/protocol.js';
import type { Handlers } from './handlers.js';
import type { Pipeline } from './pipeline.js';

/** The bindings judge each edit together with those before it, so the cost of a group grows with its square. */
const MOST_EDITS = 16;
const SMALL_PAYLOAD = 16 * 1024;
const FEW_PATHS = 32;

interface GroupContext {
  readonly store: RemoteCalls<StoreCalls>;
  readonly pipeline: Pipeline;
  readonly handlers: Handlers;
  /** False for an edit that needs more than staging and adopting, or that a lock refuses. */
  isPlain(edit: GroupEdit): boolean;
  /** Makes any edit by itself. It is in the pipeline's turn. */
  alone(edit: GroupEdit): Promise<void>;
  /** False with `--startup`. */
  readonly savesRunning: boolean;
}

interface Waiting extends GroupEdit {
  resolve(): void;
  reject(error: unknown): void;
}

export class EditGroups {
  private last: { readonly queue: Waiting[]; readonly turn: Promise<void> } | undefined;

  constructor(private readonly context: GroupContext) {}

  /** Edits that follow each other share a turn in the pipeline, so they keep their order among all requests. */
  edit(edit: GroupEdit): Promise<void> {
    const { pipeline } = this.context;
    return new Promise((resolve, reject) => {
      const waiting = { ...edit, resolve, reject };
      if (this.last?.queue.length && pipeline.isLast(this.last.turn)) return void this.last.queue.push(waiting);
      const queue = [waiting];
      this.last = { queue, turn: pipeline.inTurn(() => this.workOff(queue)) };
    });
  }

  /** An edit stays in the queue until it is answered. */
  private async workOff(queue: Waiting[]): Promise<void> {
    while (queue.length > 0) {
      const group = this.groupAt(queue);
      try {
        const staged = group.length > 1 ? await this.stage(group) : [];
        if (staged.length > 0) await this.commit(staged, queue);
        else {
          await this.context.alone(queue[0]!);
          queue.shift()!.resolve();
        }
      } catch (error) {
        queue.shift()!.reject(error);
      }
    }
  }

  private groupAt(queue: readonly Waiting[]): GroupEdit[] {
    const group: GroupEdit[] = [];
    for (const { by, request } of queue.length > 1 ? queue.slice(0, MOST_EDITS) : []) {
      if (!isSmall(request) || !this.context.isPlain({ by, request })) break;
      group.push({ by, request });
    }
    return group;
  }

  /** Those at the head of the group that can share a commit. */
  private async stage(group: readonly GroupEdit[]): Promise<Staged[]> {
    const staged = (await this.context.store.stageGroup(group).catch(unlessRefusal)) ?? [];
    const end = staged.findIndex((each) => this.context.handlers.concern(each));
    return end < 0 ? staged : staged.slice(0, end);
  }

  /** Throws the refusal of the first edit. A later one that is refused stays in the queue, and so comes first next. */
  private async commit(staged: readonly Staged[], queue: Waiting[]): Promise<void> {
    const { pipeline, savesRunning } = this.context;
    const { prepared, count } = await pipeline.prepareMost(staged);
    const events = staged.slice(0, count).map(({ edits }, at) => ({ by: queue[at]!.by, edits }));
    const failure = await pipeline.complete(prepared, events, { save: savesRunning, edits: count }).then(
      () => undefined,
      (error: unknown) => ({ error }),
    );
    for (const [at, waiting] of queue.splice(0, count).entries()) {
      try {
        if (failure) throw failure.error;
        throwAll(staged[at]!.skipped);
        waiting.resolve();
      } catch (error) {
        waiting.reject(error);
      }
    }
  }
}

/** Any other failure, such as a value that cannot be sent to the thread, need not be the first edit's. */
function unlessRefusal(error: unknown): undefined {
  if (error instanceof RpcError) throw error;
}

function isSmall({ payload }: GroupEdit['request']): boolean {
  if ('edits' in payload) return payload.edits.length <= FEW_PATHS;
  return ('xml' in payload ? payload.xml : payload.json).length <= SMALL_PAYLOAD;
}
