/** The routers of one instance, as the audit takes them. */
import type { ViewScope, ViewSource } from '../../audit/index.js';
import { Memo } from '../../common/memo.js';
import { same } from '../../common/same.js';
import type { Steps } from '../../common/steps.js';
import type { IgpProcess, LearnedRouter, LearnedRouters } from '../../igp/index.js';
import { clientOf, type InstanceName } from './intent.js';

export class InstanceSource {
  private readonly source = new Memo(() => this.make());
  private readonly advertised = new Memo(() => this.decodeOwn());
  private selves = new Map<string, LearnedRouter>();

  constructor(
    private readonly instance: InstanceName,
    private readonly routers: LearnedRouters,
    private readonly processOf: () => IgpProcess | undefined,
  ) {
    routers.changed.on(() => this.source.invalidate());
  }

  /** Our own LSPs or LSAs say something new. */
  ownChanged(): void {
    this.advertised.invalidate();
    this.source.invalidate();
  }

  sharedIdsChanged(): void {
    this.source.invalidate();
  }

  get(): Steps<ViewSource> {
    return this.source.get();
  }

  private *decodeOwn(): Steps<ReadonlyMap<string, LearnedRouter>> {
    const process = this.processOf();
    return process?.identity.sure ? yield* process.ownRouters() : new Map();
  }

  private *make(): Steps<ViewSource> {
    const advertised = yield* this.advertised.get();
    const [scopes, selves] = [new Map<string, Map<string, LearnedRouter>>(), new Map<string, LearnedRouter>()];
    for (const { scope, id, router } of this.routers.reachable()) {
      if (!scopes.has(scope)) scopes.set(scope, new Map());
      if (router.local) selves.set(scope, this.selfIn(scope, router, advertised.get(scope)));
      scopes.get(scope)!.set(id, router.local ? selves.get(scope)! : router);
    }
    this.selves = selves;
    const { protocol } = this.instance;
    const partial = this.processOf()?.full;
    const all = Array.from(scopes, ([name, routers]): ViewScope => ({ name, routers, partial }));
    return {
      name: clientOf(this.instance),
      protocol,
      via: 'igp',
      sharedIds: this.processOf()?.rivalry.sharedIds,
      scopes: all.sort((a, b) => (a.name < b.name ? -1 : 1)),
    };
  }

  /** Until it has advertised itself, it carries no transit traffic. */
  private selfIn(scope: string, known: LearnedRouter, advertised: LearnedRouter | undefined): LearnedRouter {
    const name = this.processOf()?.environment.localNode().hostname;
    const self = advertised
      ? { ...advertised, local: true, inStubArea: known.inStubArea }
      : { ...known, name, overload: true };
    const before = this.selves.get(scope);
    return before && before.sids === self.sids && same(before, self) ? before : self;
  }
}
