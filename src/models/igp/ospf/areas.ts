/** The configuration of an area: its type, and what a border router does with it (RFC 9129, RFC 9587, RFC 9903). */
import { familyOf, formatPrefix, parsePrefix, type Family } from '../../../common/address.js';
import type { OspfAreaIntent } from '../../../engine/igp/index.js';
import { BACKBONE, LS_INFINITY, type AddressRange, type AreaType } from '../../../igp/index.js';
import type { Config, DataAt } from '../../../yang/index.js';
import type { OSPF } from '../paths.js';
import type { AnyConfigPlace, ConfigPlace } from '../place.js';

export type AreaData = DataAt<Config<typeof OSPF>, 'areas/area'>;
type RangeData = DataAt<AreaData, 'ranges/range'>;

const AREA_TYPES: Partial<Record<AreaData['area-type'], AreaType>> = {
  'ietf-ospf:normal-area': 'normal',
  'ietf-ospf:stub-area': 'stub',
  'ietf-ospf:nssa-area': 'nssa',
};

/** `family` is that of the instance's routes. */
export function readArea(place: ConfigPlace<AreaData>, data: AreaData, family: Family): OspfAreaIntent {
  const { 'area-id': id, summary: summaries, 'default-cost': defaultCost } = data;
  const ranges = (data.ranges?.range ?? []).map((range) =>
    readRange(place.at('ranges/range').entry('prefix', range.prefix), range, family),
  );
  const settings = { summary: summaries, 'default-cost': defaultCost, ranges: ranges[0] };
  const name = (['summary', 'default-cost', 'ranges'] as const).find((each) => settings[each] !== undefined);
  return {
    id,
    type: readType(place.at('area-type'), data),
    extendedLsas: data['ietf-ospfv3-extended-lsa:extended-lsa-support'],
    // RFC 9903 §2: the area has a switch of its own for what is advertised.
    segmentRouting: data['ietf-ospf-sr-mpls:segment-routing'] !== undefined,
    summaries,
    defaultCost: readCost(place.at('default-cost'), defaultCost),
    ranges,
    borderSetting: name && { name, origin: place.at(name).origin },
  };
}

function readType(leaf: AnyConfigPlace, area: AreaData): AreaType {
  const type =
    AREA_TYPES[area['area-type']] ?? leaf.unsupported('the area type must be one of normal-area, stub-area, nssa-area');
  if (type !== 'normal' && area['area-id'] === BACKBONE) leaf.invalid('the backbone must be a normal-area');
  return type;
}

function readRange(place: ConfigPlace<RangeData>, data: RangeData, family: Family): AddressRange {
  const { prefix, advertise = true, cost } = data;
  if (familyOf(prefix) !== family)
    place.invalid(`${prefix} is no IPv${family} prefix, and the instance routes only those`);
  if (!advertise && cost !== undefined) place.at('cost').invalid('a range that is not advertised has no cost');
  return { prefix: formatPrefix(parsePrefix(prefix)), advertise, cost: readCost(place.at('cost'), cost) };
}

function readCost(leaf: AnyConfigPlace, cost: number | undefined): number | undefined {
  return cost === LS_INFINITY ? leaf.invalid(`${cost} means unreachable; the most is ${LS_INFINITY - 1}`) : cost;
}
