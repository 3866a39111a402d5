/** The SRGB that RFC 9902 and RFC 9903 let an instance have in place of the global one. */
import type { Watch } from '../../datastore/index.js';
import { readRanges, type Bounds } from '../sids/blocks.js';
import type { SrgbReader } from '../sids/intent.js';
import { readSr, type SrData } from './intent.js';
import { INSTANCE, ISIS_SR, OSPF_SR } from './paths.js';

type SrModule = typeof ISIS_SR | typeof OSPF_SR;
type InstanceData = Partial<
  Record<`${SrModule}:segment-routing`, SrData> & Record<`${SrModule}:protocol-srgb`, { readonly srgb?: Bounds[] }>
>;

const PROTOCOLS: readonly { readonly protocol: string; readonly module: SrModule; readonly watch: Watch }[] = [
  { protocol: 'isis', module: ISIS_SR, watch: { path: INSTANCE.rfc.isis } },
  { protocol: 'ospf', module: OSPF_SR, watch: { path: INSTANCE.rfc.ospf } },
];

export const protocolSrgbs: SrgbReader = {
  watches: PROTOCOLS.map(({ watch }) => watch),
  read: (commit) =>
    PROTOCOLS.flatMap(({ protocol, module, watch }) =>
      commit.changes<InstanceData>(watch).map(({ keys, value }) => {
        const [path, member] = [commit.pathOf(watch, keys), `${module}:protocol-srgb` as const];
        const srgb = value && {
          name: `${protocol} ${keys[1]}`,
          segmentRouting: readSr(value[`${module}:segment-routing`]).enabled,
          ranges: readRanges('SRGB', `${path}/${member}`, value[member]?.srgb),
        };
        return { path, srgb };
      }),
    ),
};
