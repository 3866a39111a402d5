/** All the routes of one router or LAN, in all of its scopes. */
import { addressToBytes, familyOf } from '../../common/address.js';
import { hostnameBytes, ipv4, prefixBytes, join, u16, u32, u8 } from '../../common/bytes.js';
import { lengthOf } from '../../common/prefix.js';
import { each, type Steps } from '../../common/steps.js';
import type { Tlv } from '../../common/tlv.js';
import { blinds } from '../../igp/ignored.js';
import { scopeOf } from '../../igp/isis/pdu.js';
import type { LearnedRouter, TeOnlyLink } from '../../igp/learned-routers.js';
import { encodeMultiTopology } from '../../igp/multi-topology.js';
import { isOutsider } from '../../igp/ospf/assembly.js';
import { BACKBONE } from '../../igp/ospf/config.js';
import { isPrefix } from '../../sr/sids/binding.js';
import { groupBy } from '../../sr/topology/elements.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { Protocol } from '../../sr/topology/types.js';
import { DESCRIPTOR, encodeTlvs, isOspf, NLRI_TYPE, OSPF_ROUTE_TYPES, PROTOCOL_ID, TLV } from '../codes.js';
import { ENVELOPE_TLV, marker } from '../envelope.js';
import { encodeNlri } from '../nlri.js';
import type { LinkStateRoute } from '../types.js';
import { auxiliaryIdsOf, given, linkTlvsOf, nodeTlvsOf, optional, structureTlv } from './attributes.js';
import { censusTlv, enclosureOf, keyOf, roomIn, routeOf, sizeEnclosed, type NlriDraft } from './draft.js';
import { endsOf } from './identities.js';
import { indexIn, prefixEntriesOf, prefixTlvsOf, type PrefixEntry } from './prefixes.js';

export interface NlriOrigin {
  readonly as: number | undefined;
  readonly protocol: Protocol;
  readonly identifier: number;
  /** Another node, as far as it is known. What is made from it is made again when it changes. */
  readonly lookUp: (scope: string, id: string) => { igpId: Buffer | undefined; router: LearnedRouter | undefined };
}

/** The node in one level or area. */
export interface NodeInScope {
  readonly scope: string;
  readonly router: LearnedRouter;
  readonly inIpv6: LearnedRouter | undefined;
  readonly partial: boolean;
}

/** Encoding an NLRI takes some tens of microseconds. */
const DRAFTS_A_STEP = 64;
/** RFC 9552 §5.3.2.4. The highest takes the link out of SPF. */
const MOST_METRIC = 0xfffffe;

export class NodeRoutes {
  readonly routes = new Map<string, LinkStateRoute>();
  /** Each completes a sentence about the node. */
  readonly omitted = new Set<string>();

  constructor(
    private readonly producer: NlriOrigin,
    private readonly id: string,
  ) {}

  *make(memberships: readonly NodeInScope[]): Steps {
    const inAreas = memberships.filter(({ router }) => !router.beyondArea);
    const shared = new Map<string, NlriDraft>();
    const scopes: { node: NlriDraft; partial: boolean; drafts: NlriDraft[] }[] = [];
    for (const membership of [...inAreas, ...memberships.filter(({ router }) => router.beyondArea)]) {
      const { scope, router, inIpv6, partial } = membership;
      const { igpId } = this.producer.lookUp(scope, this.id);
      if (!igpId) {
        this.omitted.add('it has no id of its protocol');
        continue;
      }
      const writer = new NlriWriter(this.producer, scope, igpId);
      const drafts = router.beyondArea
        ? []
        : [...(yield* this.linksOf(membership, writer)), ...srv6SidsOf(router, writer)];
      const draft = (entry: PrefixEntry): void => {
        const made = this.prefixOf(entry, router, writer);
        if (!entry.isShared) drafts.push(made);
        else if (!shared.has(keyOf(made))) shared.set(keyOf(made), made);
      };
      yield* each(yield* prefixEntriesOf(router, inIpv6, this.producer.protocol), draft, DRAFTS_A_STEP);
      if (!router.beyondArea) scopes.push({ node: this.nodeOf(membership, writer), partial, drafts });
      else if (scopes.length === 0) scopes.push({ node: this.nodeOf(membership, writer), partial, drafts: [] });
    }
    const all = scopes.flatMap(({ drafts }) => drafts);
    const hasTwins = scopes.length > 1 || all.some(({ hasTopology }) => hasTopology);
    const twins = hasTwins ? groupBy(all, ({ outline }) => outline) : undefined;
    const isAtRisk = ({ outline, hasTopology }: NlriDraft): boolean =>
      hasTopology || (twins?.get(outline)?.length ?? 0) > 1;
    for (const { node, partial, drafts } of scopes)
      yield* this.finish(node, partial, [...drafts, ...shared.values()], isAtRisk);
  }

  /** What a reflector may refuse or confuse goes into the node's envelope, as far as there is room. */
  private *finish(
    node: NlriDraft,
    partial: boolean,
    drafts: readonly NlriDraft[],
    isAtRisk: (draft: NlriDraft) => boolean,
  ): Steps {
    const census = censusTlv(drafts.length, partial);
    let room = roomIn({ ...node, sealed: [census, ...node.sealed] });
    const candidates = [
      ...drafts.filter(({ isRefused }) => isRefused),
      ...drafts.filter((draft) => !draft.isRefused && isAtRisk(draft)),
    ];
    const enclosed = new Set(
      candidates.filter((draft) => sizeEnclosed(draft) <= room && (room -= sizeEnclosed(draft)) >= 0),
    );
    this.add({ ...node, sealed: [census, ...node.sealed, ...Array.from(enclosed, enclosureOf)] });
    const add = (draft: NlriDraft): void =>
      this.add(enclosed.has(draft) ? { ...draft, sealed: [...draft.sealed, marker(ENVELOPE_TLV.enclosed)] } : draft);
    yield* each(drafts, add, DRAFTS_A_STEP);
  }

  private add(draft: NlriDraft): void {
    const route = routeOf(draft, (types) =>
      this.omitted.add(`TLV ${types.join(', ')} of ${draft.subject} does not fit a message`),
    );
    this.routes.set(route.key, route);
  }

  private nodeOf({ router, inIpv6 }: NodeInScope, writer: NlriWriter): NlriDraft {
    const { sids, multiTopology, ignored } = router;
    const sealed = optional(ENVELOPE_TLV.redundantTrees, given(multiTopology, encodeMultiTopology));
    let isWhole = !ignored?.listed.some(blinds);
    const onLinks = `adjacency:${this.id}/`;
    for (const sid of sids) {
      const { target, algorithm } = sid;
      const index = indexIn(router, sid);
      if (index === undefined) {
        this.omitted.add(`label ${sid.sid} of ${target} is outside its SRGB, and so has no index`);
        isWhole = false;
      } else if (!isPrefix(target) && !target.startsWith(onLinks))
        sealed.push(...optional(ENVELOPE_TLV.namedSid, u8(algorithm), u32(index), hostnameBytes(target)));
    }
    return {
      nlri: writer.nlri(NLRI_TYPE.node, !router.beyondArea, STANDARD_TOPOLOGY, []),
      subject: 'its node',
      tlvs: nodeTlvsOf(router, inIpv6, this.producer.protocol),
      opaque: TLV.opaqueNode,
      sealed: isWhole ? sealed : [marker(ENVELOPE_TLV.withheld), ...sealed],
      outline: 'node',
    };
  }

  private *linksOf({ scope, router, inIpv6 }: NodeInScope, writer: NlriWriter): Steps<NlriDraft[]> {
    const { protocol, identifier, lookUp } = this.producer;
    const [drafts, own] = [new Array<NlriDraft>(), auxiliaryIdsOf(router, protocol)];
    const idOf = (id: string): Buffer | undefined => lookUp(scope, id).igpId;
    const ofIpv6 = router.pseudonode ? [] : [...(inIpv6?.links ?? router.otherLinks ?? []), ...(inIpv6?.teLinks ?? [])];
    const topologies = [
      [STANDARD_TOPOLOGY, [...router.links, ...(router.teLinks ?? [])]],
      [IPV6_TOPOLOGY, ofIpv6],
    ] as const;
    for (const [topology, all] of topologies) {
      const draft = ([to, links]: [string, TeOnlyLink[]]): void => {
        // BGP-LS has nothing for the summary of an AS boundary router.
        if (isOspf(protocol) && isOutsider(to)) return;
        const far = lookUp(scope, to);
        if (!far.igpId) return void this.omitted.add(`its link to ${to} leads to no known node`);
        const remote = far.router ? auxiliaryIdsOf(far.router, protocol) : [];
        const routerIds = [...own.slice(0, 2), ...remote].flatMap((id, at) => optional(TLV.routerId + at, id));
        const named = links.map((link) => ({ ...link, to: far.igpId!.toString('hex') }));
        const ends = endsOf(
          named,
          writer.igpId.toString('hex'),
          `${identifier} ${scope} ${topology}`,
          topology === IPV6_TOPOLOGY,
        );
        links.forEach((link, at) => {
          const { descriptors, others, outline } = ends[at]!;
          drafts.push({
            nlri: writer.nlri(NLRI_TYPE.link, true, topology, [
              writer.node(DESCRIPTOR.remoteNode, far.igpId!, true),
              ...descriptors,
            ]),
            subject: `its link to ${far.router?.name ?? to}`,
            tlvs: [...routerIds, ...linkTlvsOf(this.withinMetrics(link), { protocol, topology, idOf })],
            opaque: TLV.opaqueLink,
            sealed: others,
            outline: `link ${to} ${outline}`,
            hasTopology: topology !== STANDARD_TOPOLOGY,
          });
        });
      };
      yield* each(
        groupBy<TeOnlyLink, string>(all, ({ to }) => to),
        draft,
        DRAFTS_A_STEP,
      );
    }
    return drafts;
  }

  private withinMetrics(link: TeOnlyLink): TeOnlyLink {
    if (this.producer.protocol !== 'static' || (link.metric ?? 0) <= MOST_METRIC) return link;
    this.omitted.add(`the metric of its link to ${link.to} is sent as ${MOST_METRIC}`);
    return { ...link, metric: MOST_METRIC };
  }

  private prefixOf(entry: PrefixEntry, router: LearnedRouter, writer: NlriWriter): NlriDraft {
    const { prefix, topology, routeType, isShared } = entry;
    const type = OSPF_ROUTE_TYPES.findIndex((each) => each === routeType) + 1;
    const descriptors = [
      ...optional(DESCRIPTOR.routeType, type > 0 && u8(type)),
      ...optional(DESCRIPTOR.reachability, u8(lengthOf(prefix)), prefixBytes(prefix)),
    ];
    return {
      nlri: writer.nlri(
        familyOf(prefix) === 4 ? NLRI_TYPE.ipv4Prefix : NLRI_TYPE.ipv6Prefix,
        !isShared,
        topology,
        descriptors,
      ),
      subject: `its prefix ${prefix}`,
      tlvs: prefixTlvsOf(entry, router, this.producer.protocol),
      opaque: TLV.opaquePrefix,
      // Without an envelope, the lack of a metric would look like a loss.
      sealed: entry.route ? [] : [marker(ENVELOPE_TLV.unrouted)],
      outline: `prefix ${prefix} ${type}`,
      hasTopology: topology !== STANDARD_TOPOLOGY,
      isRefused: lengthOf(prefix) === 0,
    };
  }
}

/** RFC 9514 §6 and §7. */
function srv6SidsOf({ attributes }: LearnedRouter, writer: NlriWriter): NlriDraft[] {
  return (attributes?.locators ?? []).flatMap(({ topology, algorithm, sids }) =>
    sids.map(({ sid, behavior, structure }) => ({
      nlri: writer.nlri(NLRI_TYPE.srv6Sid, true, topology, optional(DESCRIPTOR.srv6Sid, addressToBytes(sid))),
      subject: `its SRv6 SID ${sid}`,
      tlvs: [{ type: TLV.behavior, value: join(u16(behavior), u8(0, algorithm)) }, ...structureTlv(structure)],
      opaque: TLV.opaqueNode,
      sealed: [],
      outline: `srv6-sid ${sid}`,
      isRefused: true,
    })),
  );
}

/** Of one node in one scope. */
class NlriWriter {
  constructor(
    private readonly producer: NlriOrigin,
    private readonly scope: string,
    readonly igpId: Buffer,
  ) {}

  nlri(type: number, inArea: boolean, topology: number, descriptors: readonly Tlv[]): Buffer {
    const { protocol, identifier } = this.producer;
    const level = this.scope === scopeOf(1) ? PROTOCOL_ID.level1 : PROTOCOL_ID.level2;
    return encodeNlri(type, protocol === 'isis' ? level : PROTOCOL_ID[protocol], identifier, [
      this.node(DESCRIPTOR.localNode, this.igpId, inArea),
      ...optional(DESCRIPTOR.topology, topology !== STANDARD_TOPOLOGY && u16(topology)),
      ...descriptors,
    ]);
  }

  /** GoBGP 3.10 tells a border router's nodes apart by the BGP-LS identifier, and not by the area. */
  node(type: number, igpId: Buffer, inArea: boolean): Tlv {
    const area = inArea && isOspf(this.producer.protocol) && ipv4(this.scope);
    const value = encodeTlvs([
      ...optional(DESCRIPTOR.as, given(this.producer.as, u32)),
      ...optional(DESCRIPTOR.domain, this.scope !== BACKBONE && area),
      ...optional(DESCRIPTOR.area, area),
      ...optional(DESCRIPTOR.routerId, igpId),
    ]);
    return { type, value };
  }
}
