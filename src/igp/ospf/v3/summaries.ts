/** The LSAs of a border router (RFC 5340 §4.4.3.4 to §4.4.3.7), with their SIDs (RFC 8666 §8). */
import type { Family } from '../../../common/address.js';
import { flag, join } from '../../../common/bytes.js';
import { LS_INFINITY } from '../codes.js';
import type { FloodingScope } from '../lsa.js';
import type { PassedChange, PassedExternal, PassedNetwork, PassedRange } from '../passed-on.js';
import { prefixOf, RangeSids } from './advertisement.js';
import { externalBody, interAreaPrefixBody, interAreaRouterBody, rangeTlv } from './bodies.js';
import { EXTERNAL_FLAG, PREFIX_OPTION, typeOf } from './codes.js';
import { optionsOf } from './options.js';
import type { LsaBodies, LsaOutbox } from './outbox.js';

export class Summaries {
  private readonly ranges = new RangeSids();

  constructor(
    private readonly family: Family,
    private readonly scope: FloodingScope,
    private readonly outbox: LsaOutbox,
  ) {}

  put({ item, advertised }: PassedChange): void {
    const { outbox } = this;
    if (item.kind === 'range') return this.putRange(item, advertised);
    if (item.kind !== 'boundary-router')
      return outbox.put(`${item.kind} ${item.prefix}`, advertised ? this.routeOf(item) : []);
    // An AS boundary router that we can reach has these options in an area that takes external LSAs.
    const router = { ...item, options: optionsOf(this.family, 'normal') };
    const bodyOf = (extended: boolean): Buffer => interAreaRouterBody(router, extended);
    const sparse = (): Buffer | undefined => (item.flexAlgoMetrics.length > 0 ? bodyOf(true) : undefined);
    outbox.put(`${item.kind} ${item.routerId}`, advertised ? outbox.forms('interAreaRouter', bodyOf, sparse) : []);
  }

  private routeOf(item: PassedNetwork | PassedExternal): LsaBodies {
    const route = prefixOf(item.prefix, item.metric, item.attributes);
    const bodyOf = (extended: boolean): Buffer => {
      // RFC 8362 §3.1 gives the LA bit a meaning in the TLVs only.
      const prefix = extended ? route : { ...route, options: route.options & ~PREFIX_OPTION.LA };
      if (item.kind === 'network') return interAreaPrefixBody(prefix, extended);
      const { type2, forwardingAddress, tag } = item;
      return externalBody(
        { ...prefix, flags: flag(EXTERNAL_FLAG.E, type2), forwardingAddress, tag: tag || undefined },
        extended,
      );
    };
    const kind = item.kind === 'network' ? 'interAreaPrefix' : this.scope === 'as' ? 'external' : 'nssa';
    return this.outbox.forms(kind, bodyOf, () => item.attributes && bodyOf(true));
  }

  /** RFC 8362 §4.3 requires a prefix in the LSA, and the NU bit keeps that from being a route (RFC 8666 §8.1). */
  private putRange(item: PassedRange, advertised: boolean): void {
    const range = this.ranges.set(item, advertised, true);
    const prefix = interAreaPrefixBody({ prefix: item.prefix, metric: LS_INFINITY, options: PREFIX_OPTION.NU }, true);
    const bodies: LsaBodies =
      range.sids.length > 0 ? [[typeOf('interAreaPrefix', true), join(prefix, rangeTlv(range))]] : [];
    this.outbox.put(`passed range ${range.prefix} ${range.size}`, bodies);
  }
}
