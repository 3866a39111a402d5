/** An engine stops at its first refusal. For `check`, this leaves out what was refused and asks again, to find them all. */
import { atOnce } from '../../common/steps.js';
import { withChanges, type Binding, type ChangeOf, type Commit, type Watch } from '../../datastore/index.js';
import { RpcError, type ErrorDetail } from '../../yang/index.js';

/** Each refusal costs a pass over the whole configuration. */
const MOST_REFUSALS = 100;

const isAtOrBelow = (path: string, above: string): boolean => path === above || path.startsWith(`${above}/`);

export class RefusalCollector implements Binding {
  readonly refusals: ErrorDetail[] = [];
  readonly watches: readonly Watch[];

  constructor(private readonly bindings: readonly Binding[]) {
    this.watches = bindings.flatMap(({ watches = [] }) => watches);
  }

  prepare(commit: Commit): () => void {
    const omitted: string[] = [];
    const changes = <Watched extends Watch>(watch: Watched): readonly ChangeOf<Watched>[] => {
      const all = commit.changes(watch);
      if (omitted.length === 0) return all;
      return all.filter(({ keys }) => {
        const path = commit.pathOf(watch, keys);
        return !omitted.some((above) => isAtOrBelow(path, above));
      });
    };
    const rest = withChanges(commit, changes);
    for (;;) {
      try {
        const steps = this.bindings.map((binding) => atOnce(binding.prepare?.(rest)));
        return () => steps.forEach((step) => atOnce(step?.()));
      } catch (error) {
        if (!(error instanceof RpcError)) throw error;
        this.refusals.push(...error.details);
        const culprit = this.instanceAround(rest, error.details[0].path ?? '');
        if (culprit === undefined || omitted.push(culprit) >= MOST_REFUSALS) return () => undefined;
      }
    }
  }

  async settle(): Promise<void> {
    for (const binding of this.bindings) await binding.settle?.();
  }

  /** The innermost instance that is watched and holds the node. */
  private instanceAround(commit: Commit, path: string): string | undefined {
    const instances = this.watches.flatMap((watch) =>
      commit.changes(watch).map(({ keys }) => commit.pathOf(watch, keys)),
    );
    return instances.filter((each) => isAtOrBelow(path, each)).sort((a, b) => b.length - a.length)[0];
  }
}
