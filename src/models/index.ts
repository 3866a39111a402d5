/**
 * The models join YANG data to the engine, and are the only code that knows both. Each folder here reads the intent
 * of a part of the engine from a commit, and turns that part's state and events into data. A folder whose data differs
 * between the model sets has a side for each, and its index.ts chooses one.
 */
import type { Limits } from '../common/limits.js';
import { stepsOf, type Steps } from '../common/steps.js';
import type { Binding, Commit, Operation, StateProvider } from '../datastore/index.js';
import type { Engine, Intent } from '../engine/index.js';
import type { Apply, Transaction } from '../engine/transaction.js';
import type { ModelArea, AreaContext, IntentReader, ModelSet } from './area.js';
import { auditArea, auditReader } from './audit/index.js';
import { inquiryOperations } from './audit/inquiries.js';
import { bfdArea, bfdReader } from './bfd/index.js';
import { historyArea } from './history/index.js';
import { bgpLsArea, bgpLsReader } from './bgp-ls/index.js';
import { igpArea, igpReader, protectionState } from './igp/index.js';
import { interfacesArea, interfacesReader } from './interfaces/index.js';
import { keyChainArea, keyChainReader } from './key-chain/index.js';
import { oamArea, oamReader } from './oam/index.js';
import { pathsArea, pathsReader, topologyArea, topologyReader } from './paths/index.js';
import { routingArea, routingReader } from './routing/index.js';
import { sidsArea, sidsReader } from './sids/index.js';
import { inTransaction } from './transaction.js';

/** Reads the whole intent of a commit. It needs no engine. */
export function intentReader(set: ModelSet, limits: Limits): IntentReader<Intent> {
  const readers = {
    interfaces: interfacesReader(),
    routing: routingReader(set),
    sids: sidsReader(set, limits),
    keyChains: keyChainReader(set),
    bfd: bfdReader(set),
    topology: topologyReader(set),
    paths: pathsReader,
    oam: oamReader(set),
    igp: igpReader(set),
    bgpLs: bgpLsReader,
    audit: auditReader,
  } satisfies { [Part in keyof Intent]-?: IntentReader<Intent[Part]> };
  return {
    watches: Object.values(readers).flatMap(({ watches }) => watches),
    *read(commit) {
      return {
        interfaces: yield* ifChanged(readers.interfaces, commit),
        routing: yield* ifChanged(readers.routing, commit),
        sids: yield* ifChanged(readers.sids, commit),
        keyChains: yield* ifChanged(readers.keyChains, commit),
        bfd: yield* ifChanged(readers.bfd, commit),
        topology: yield* ifChanged(readers.topology, commit),
        paths: yield* ifChanged(readers.paths, commit),
        oam: yield* ifChanged(readers.oam, commit),
        igp: yield* ifChanged(readers.igp, commit),
        bgpLs: yield* ifChanged(readers.bgpLs, commit),
        audit: yield* ifChanged(readers.audit, commit),
      };
    },
  };
}

/** At a start and in a rollback, a part may have remembered values to take back although its data is the same. */
function ifChanged<PartIntent>(reader: IntentReader<PartIntent>, commit: Commit): Steps<PartIntent | undefined> {
  const isDue = commit.startingUp || commit.rollingBack || reader.watches.some((watch) => commit.touches(watch));
  return stepsOf<PartIntent | undefined>(isDue ? reader.read(commit) : undefined);
}

/** Half of a commit can have conflicts that the whole has not, so their state is not read meanwhile. */
function whenApplied({ state = [], ...area }: ModelArea, engine: Engine): ModelArea {
  const waiting = (provider: StateProvider): StateProvider => {
    const { counter } = provider;
    return {
      ...provider,
      read: (query) => engine.whenApplied(() => provider.read(query)),
      counter: counter && { ...counter, count: async (query) => engine.whenApplied(() => counter.count(query)) },
    };
  };
  return { ...area, state: state.map(waiting) };
}

/** A ping takes the path as the commits so far leave it. */
function whenSettled({ operations = [], ...area }: ModelArea, { paths }: Engine): ModelArea {
  const waiting = (operation: Operation): Operation => ({
    ...operation,
    invoke: (...call) => paths.whenSettled(() => operation.invoke(...call)),
  });
  return { ...area, operations: operations.map(waiting) };
}

/** The engine as the datastore sees it. */
export function engineBinding(engine: Engine, context: AreaContext & { readonly limits: Limits }): Binding {
  const reader = intentReader(context.set, context.limits);
  const areas: ModelArea[] = [
    interfacesArea(engine.interfaces, context),
    routingArea(engine.routing, context),
    whenApplied(sidsArea(engine.sids, engine.routing, context), engine),
    keyChainArea(engine.keyChains, context),
    bfdArea(engine.bfd, context),
    topologyArea(engine.topology, context),
    pathsArea(engine.paths, engine.interfaces, engine.bgpLs, engine.topology.affinities, context),
    whenSettled(oamArea(engine.oam, engine.bfd, context), engine),
    igpArea(engine.igps, context),
    {
      state:
        context.set === 'rfc' ? protectionState(engine.igps, engine.paths, engine.interfaces, context.reporter) : [],
    },
    bgpLsArea(engine.bgpLs, context),
    auditArea(engine.audit, context),
    historyArea(engine.history, context),
    { operations: inquiryOperations(engine.inquiries) },
  ];
  function* prepare(commit: Commit, transaction: Transaction): Steps<Apply> {
    return yield* engine.prepare(yield* stepsOf(reader.read(commit)), transaction);
  }
  return {
    watches: reader.watches,
    prepare: (commit) => inTransaction(commit, (transaction) => prepare(commit, transaction)),
    settle: () => engine.settle(),
    state: areas.flatMap(({ state = [] }) => state),
    operations: areas.flatMap(({ operations = [] }) => operations),
    mentions: areas.flatMap(({ mentions = [] }) => mentions),
  };
}
