/** Joins the area to its part. */
import { Igps, type IgpContext } from '../../engine/igp/index.js';
import { protocolSrgbs } from '../../engine/igp/plan.js';
import type { Commit } from '../../datastore/index.js';
import type { Area, AreaContext } from '../area.js';
import { INTERFACE, readInterfaces } from '../interfaces/config.js';
import type { PathServices } from '../paths/service.js';
import { instancesAfter, routingWatches } from '../routing/index.js';
import { inTransaction } from '../transaction.js';
import { igpArea, igpReader } from './index.js';

export function bindIgp(context: AreaContext & IgpContext & Pick<PathServices, 'adjacencies'>): Area {
  const { set, routing, sids, adjacencies } = context;
  const [igps, reader] = [new Igps(context), igpReader(set)];
  sids.takeSrgbsFrom({
    watches: reader.watches,
    read: (commit) => Array.from(protocolSrgbs(reader.read(commit)), ([path, srgb]) => ({ path, srgb })),
  });
  const prepare = (commit: Commit): (() => void) => {
    const instances = instancesAfter(routing, set, commit);
    const plan = inTransaction(commit, () => igps.plan(reader.read(commit), instances, readInterfaces(commit)));
    const steps = [adjacencies.configure(commit, plan.adjacencies), igps.judge(plan)];
    return () => steps.forEach((apply) => apply());
  };
  return {
    bindings: [{ ...igpArea(igps, context), watches: [...reader.watches, INTERFACE, ...routingWatches(set)], prepare }],
    metrics: () => igps.metrics(),
    waitingFor: () => igps.waitingFor(),
    close: () => igps.close(),
  };
}
