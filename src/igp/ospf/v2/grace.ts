/** OSPFv2's part in a neighbour's graceful restart (RFC 3623). */
import type { GraceContent } from '../grace.js';
import type { LsaName } from '../lsa.js';
import type { RestartRules } from '../version.js';
import { isOpaque, LS_TYPE } from './codes.js';

/** Appendix A: opaque type 3, and opaque id 0. */
export const isGraceLsa = ({ type, id }: Omit<LsaName, 'router'>): boolean =>
  type === LS_TYPE.linkOpaque && id === '3.0.0.0';

export const RESTART: RestartRules<GraceContent> = {
  isGraceLsa,
  graceOf: ({ grace }) => grace,
  describesTopology: (type) => !isOpaque(type),
};
