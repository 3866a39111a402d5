/**
 * The labels of the SRLB and who holds them: local segments, adjacency SIDs and binding SIDs. An owner's name starts
 * with its kind, as in `adjacency:eth0`, and is shown as the target in the SID database.
 */
import { Signal } from '../../common/signal.js';
import { each, type Steps } from '../../common/steps.js';
import { FIRST_UNRESERVED_LABEL, LAST_LABEL, sidIndex, type Label, type SidIndex } from '../../common/units.js';
import { formatBlock, indexOf, labelAt, sameBlock, sizeOf, type LabelBlock } from './label-block.js';
import { Leases } from './leases.js';

/** `any` keeps the label it has, unless another owner asks for that very label or the SRLB ceases to hold it. */
export type LocalSidRequest = 'any' | { readonly label: Label } | { readonly index: SidIndex };

export interface Holding {
  readonly request: LocalSidRequest;
  /** Undefined while there is no SRLB to take it from. */
  readonly label: Label | undefined;
}

export class LocalSidError extends Error {
  constructor(
    readonly owner: string,
    message: string,
    readonly exhausted = false,
  ) {
    super(message);
  }
}

interface Ledger {
  srlb: LabelBlock;
  srgb: LabelBlock;
  readonly holdings: Map<string, Holding>;
  readonly owners: Map<Label, string>;
  /** No index below this is free, but for those that were leased when they were passed. */
  lowestFree: number;
}

/** Changes that are judged, but that nobody sees until `LocalSids.apply`. */
export class LocalSidPlan {
  /** Undefined where the owner lets go. */
  readonly holdings = new Map<string, Holding | undefined>();
  private readonly owners = new Map<Label, string | undefined>();
  srlb: LabelBlock;
  srgb: LabelBlock;
  lowestFree: number;

  constructor(
    private readonly ledger: Ledger,
    /** The label that an owner had before a restart, or before the commit that is rolled back. */
    private readonly formerLabel: (owner: string) => Label | undefined,
    private readonly formerlyTaken: (label: Label) => boolean,
    private readonly leased: ReadonlyMap<Label, string>,
  ) {
    ({ srlb: this.srlb, srgb: this.srgb, lowestFree: this.lowestFree } = ledger);
  }

  /** Call it once. Undefined lets go. Throws a LocalSidError. New blocks have every holding judged again. */
  *change(requests: ReadonlyMap<string, LocalSidRequest | undefined>, srlb = this.srlb, srgb = this.srgb): Steps {
    const pending: (readonly [string, LocalSidRequest | undefined])[] = [];
    yield* each(requests, (request) => pending.push(request));
    if (!sameBlock(srlb, this.srlb) || !sameBlock(srgb, this.srgb)) {
      [this.srlb, this.srgb, this.lowestFree] = [srlb, srgb, 0];
      yield* each(
        this.ledger.holdings,
        ([owner, { request }]) => requests.has(owner) || pending.push([owner, request]),
      );
    }
    const released = new Map<string, Label | undefined>();
    const flexible: string[] = [];
    const homeless: string[] = [];
    yield* each(pending, ([owner, request]) => {
      const label = this.release(owner);
      if (request === 'any') released.set(owner, label);
    });
    yield* each(pending, ([owner, request]) => {
      if (request === 'any') flexible.push(owner);
      else if (request) flexible.push(...this.grant(owner, request));
    });
    yield* each(
      flexible,
      (owner) => this.keep(owner, this.formerLabel(owner) ?? released.get(owner)) || homeless.push(owner),
    );
    yield* each(homeless, (owner) => this.hold(owner, { request: 'any', label: this.freeLabel(owner) }));
  }

  holdingOf(owner: string): Holding | undefined {
    return this.holdings.has(owner) ? this.holdings.get(owner) : this.ledger.holdings.get(owner);
  }

  private ownerOf(label: Label): string | undefined {
    return this.owners.has(label) ? this.owners.get(label) : this.ledger.owners.get(label);
  }

  private hold(owner: string, holding: Holding): void {
    this.holdings.set(owner, holding);
    if (holding.label !== undefined) this.owners.set(holding.label, owner);
  }

  private release(owner: string): Label | undefined {
    const label = this.holdingOf(owner)?.label;
    this.holdings.set(owner, undefined);
    if (label === undefined) return undefined;
    this.owners.set(label, undefined);
    this.lowestFree = Math.min(this.lowestFree, indexOf(this.srlb, label) ?? Infinity);
    return label;
  }

  private keep(owner: string, label: Label | undefined): boolean {
    if (label === undefined || this.ownerOf(label) !== undefined || indexOf(this.srlb, label) === undefined)
      return false;
    this.hold(owner, { request: 'any', label });
    return true;
  }

  /** Returns the owner that has to move, if one has. */
  private grant(owner: string, request: Exclude<LocalSidRequest, 'any'>): string[] {
    const label = this.labelFor(owner, request);
    const rival = this.ownerOf(label);
    if (rival !== undefined && this.holdingOf(rival)?.request !== 'any') {
      throw new LocalSidError(owner, `label ${label} is asked for by both ${rival} and ${owner}`);
    }
    if (rival !== undefined) this.release(rival);
    this.hold(owner, { request, label });
    return rival === undefined ? [] : [rival];
  }

  private labelFor(owner: string, request: Exclude<LocalSidRequest, 'any'>): Label {
    const srlb = this.srlb.length > 0 ? `the SRLB ${formatBlock(this.srlb)}` : 'the SRLB, which is not configured';
    if ('index' in request) {
      const label = labelAt(this.srlb, request.index);
      if (label === undefined) throw new LocalSidError(owner, `index ${request.index} of ${owner} is beyond ${srlb}`);
      return label;
    }
    const { label } = request;
    if (this.srlb.length > 0 && indexOf(this.srlb, label) === undefined) {
      throw new LocalSidError(owner, `label ${label} of ${owner} is outside ${srlb}`);
    }
    if (label < FIRST_UNRESERVED_LABEL || label > LAST_LABEL || indexOf(this.srgb, label) !== undefined) {
      const usable = `${FIRST_UNRESERVED_LABEL}-${LAST_LABEL}`;
      throw new LocalSidError(owner, `label ${label} of ${owner} must be within ${usable} and outside the SRGB`);
    }
    return label;
  }

  private freeLabel(owner: string): Label | undefined {
    if (this.srlb.length === 0) return undefined;
    const isFree = (label: Label): boolean => this.ownerOf(label) === undefined && !this.formerlyTaken(label);
    for (; this.lowestFree < sizeOf(this.srlb); this.lowestFree++) {
      const label = labelAt(this.srlb, sidIndex(this.lowestFree))!;
      if (isFree(label) && !this.leased.has(label)) return label;
    }
    // Whether a configuration fits must not depend on who is on a LAN.
    for (let index = 0; index < sizeOf(this.srlb); index++) {
      const label = labelAt(this.srlb, sidIndex(index))!;
      if (isFree(label)) return label;
    }
    throw new LocalSidError(owner, `the SRLB ${formatBlock(this.srlb)} has no label left for ${owner}; widen it`, true);
  }
}

export class LocalSids {
  /** The owners whose labels changed. */
  readonly changed = new Signal<readonly string[]>();
  private readonly ledger: Ledger = { srlb: [], srgb: [], holdings: new Map(), owners: new Map(), lowestFree: 0 };
  private readonly leases = new Leases(this.ledger);

  get srlb(): LabelBlock {
    return this.ledger.srlb;
  }

  labelOf(owner: string): Label | undefined {
    return this.ledger.holdings.get(owner)?.label ?? this.leases.labelOf(owner);
  }

  labels(): [Label, string][] {
    return [...this.ledger.owners, ...this.leases.owners];
  }

  /** Takes and gives back labels outside any commit. An owner has none while the SRLB is missing or used up. */
  lease(come: Iterable<string>, gone: Iterable<string>): void {
    const moved = this.leases.change(come, gone);
    if (moved.length > 0) this.changed.emit(moved);
  }

  /** `stored` has the labels that owners are to get back. */
  plan(stored: ReadonlyMap<string, Label> = new Map()): LocalSidPlan {
    const taken = new Set(stored.values());
    return new LocalSidPlan(
      this.ledger,
      (owner) => stored.get(owner),
      (label) => taken.has(label),
      this.leases.owners,
    );
  }

  *apply(plan: LocalSidPlan): Steps {
    const { holdings, owners } = this.ledger;
    const moved: string[] = [];
    const blockChanged = !sameBlock(plan.srlb, this.srlb);
    yield* each(plan.holdings, ([owner, holding]) => {
      const former = holdings.get(owner)?.label;
      if (holding) holdings.set(owner, holding);
      else holdings.delete(owner);
      if (holding?.label === former) return;
      moved.push(owner);
      // Its next owner may have had its turn already.
      if (former !== undefined && owners.get(former) === owner) owners.delete(former);
      if (holding?.label !== undefined) owners.set(holding.label, owner);
    });
    Object.assign(this.ledger, { srlb: plan.srlb, srgb: plan.srgb, lowestFree: plan.lowestFree });
    moved.push(...this.leases.review());
    if (moved.length > 0 || blockChanged) this.changed.emit(moved);
  }
}
