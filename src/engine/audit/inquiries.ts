/** Questions about the live view. They change nothing, take turns, and run in slices between sessions' I/O and hellos. */
import { labOf, whatIf, type LearnedLab, type NetworkView, type OwnPath } from '../../audit/index.js';
import type { OwnRepairs, WhatIfAnswer, WhatIfQuestion } from '../../audit/index.js';
import type { Clock } from '../../common/clock.js';
import { pastLimit, type Limits } from '../../common/limits.js';
import { each, inSlices, type Steps } from '../../common/steps.js';
import { milliseconds } from '../../common/units.js';
import type { Protection } from '../../sr/labels/index.js';
import { failed, type PathResolution } from '../../sr/paths/types.js';
import type { Paths } from '../paths/index.js';
import type { Audit } from './audit.js';

const CONVERGING = 'the network is still converging';

/** The node will not spend more on it. */
export class InquiryRefused extends Error {}

interface InquiryContext {
  readonly clock: Clock;
  readonly limits: Limits;
  readonly audit: Audit;
  readonly paths: Paths;
}

export class Inquiries {
  private last: Promise<unknown> = Promise.resolve();
  private open = 0;

  constructor(private readonly context: InquiryContext) {}

  /** An answer with this node's own paths then tells of its label table too. */
  get hasRepairs(): boolean {
    return this.context.paths.plane.directory.tiLfa.size > 0;
  }

  whatIf(question: WhatIfQuestion, withOwnPaths: boolean, signal: AbortSignal): Promise<WhatIfAnswer> {
    return this.ask(signal, (view) => this.answer(view, question, withOwnPaths));
  }

  lab(signal: AbortSignal): Promise<LearnedLab> {
    return this.ask(signal, labOf);
  }

  private *answer(view: NetworkView, question: WhatIfQuestion, withOwnPaths: boolean): Steps<WhatIfAnswer> {
    if (!withOwnPaths) return yield* whatIf(view, question);
    return yield* whatIf(view, question, yield* this.ownPaths(), yield* this.ownRepairs());
  }

  private *ownRepairs(): Steps<OwnRepairs> {
    const repairs = new Map<number, Protection>();
    yield* each(this.hasRepairs ? this.context.paths.plane.table.labels : [], ([, binding]) => {
      const { type, index, repair, protection } = binding;
      if (type === 'prefix' && repair?.kind === 'ti-lfa') repairs.set(index!, protection!);
    });
    return repairs;
  }

  /** Its time counts from the call, so those that wait end in time too. */
  private async ask<Result>(signal: AbortSignal, work: (view: NetworkView) => Steps<Result>): Promise<Result> {
    const { clock, limits, audit, paths } = this.context;
    if (this.open >= limits['what-if-calls'])
      throw new InquiryRefused(pastLimit('one more call', limits, 'what-if-calls'));
    const deadline = clock.now() + milliseconds(1000 * limits['what-if-seconds']);
    const check = (): void => {
      if (signal.aborted) throw new InquiryRefused('the session has ended');
      if (clock.now() > deadline)
        throw new InquiryRefused(pastLimit('the time of this call', limits, 'what-if-seconds'));
    };
    this.open++;
    const result = this.last.then(async () => {
      check();
      const view = await paths.whenSettled(() => inSlices(audit.view()));
      return inSlices(
        checked(work(audit.isConverging ? { ...view, blind: [...view.blind, CONVERGING] } : view), check),
      );
    });
    this.last = result.then(
      () => undefined,
      () => undefined,
    );
    return result.finally(() => this.open--);
  }

  /** Each tunnel that is up, and the segment lists that each policy uses. */
  private *ownPaths(): Steps<OwnPath[]> {
    const { tunnels, policies } = this.context.paths.plane;
    const own: OwnPath[] = [];
    const add = (kind: OwnPath['kind'], name: string, path: PathResolution | undefined, isComputed = false): void => {
      if (path && !failed(path)) own.push({ kind, name, segments: path.srv6 ? [undefined] : path.fecs, isComputed });
    };
    yield* each([...tunnels.names()], (name) => add('tunnel', name, tunnels.status(name)?.path));
    yield* each([...policies.names()], (name) => {
      const lists = policies.listsOf(name).filter(({ candidatePath }) => candidatePath === policies.activePath(name));
      for (const { id, list, isComputed } of lists)
        add('policy', lists.length > 1 ? `${name} (${list.name})` : name, policies.status(id), isComputed);
    });
    return own;
  }
}

function* checked<Result>(steps: Steps<Result>, check: () => void): Steps<Result> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    yield;
    check();
  }
}
