/** Which of our LSAs say what. An item, such as a prefix, keeps its link state id for as long as it is advertised. */
import { ipv4FromNumber } from '../../../common/address.js';
import { LsaIds } from '../lsa-ids.js';
import type { OwnLsa } from '../version.js';
import { isFull, typeOf, type FullMode, type LsaKind } from './codes.js';

/** By LS type. */
export type LsaBodies = readonly (readonly [type: number, body: Buffer])[];

export class LsaOutbox {
  private readonly ids = new LsaIds();
  private readonly held = new Map<string, { readonly id: number; readonly types: readonly number[] }>();
  private changes: { type: number; id: number; body: Buffer | undefined }[] = [];
  /** The items of the last `redraw`, and of the one that runs. */
  private drawn = new Set<string>();
  private drawing: Set<string> | undefined;

  constructor(private readonly mode: FullMode) {}

  /** RFC 8362 §6: the LSA that carries the topology. In sparse mode, `sparse` is the body of its extended twin. */
  forms(kind: LsaKind, bodyOf: (extended: boolean) => Buffer, sparse?: () => Buffer | undefined): LsaBodies {
    const extended = isFull(this.mode, kind);
    const [first, twin] = [[typeOf(kind, extended), bodyOf(extended)] as const, extended ? undefined : sparse?.()];
    return twin ? [first, [typeOf(kind, true), twin]] : [first];
  }

  /** Without bodies, it is taken back. `fixedId` is for an LSA that is named after what it describes. */
  put(item: string, bodies: LsaBodies, fixedId?: number): void {
    const before = this.held.get(item);
    const types = bodies.map(([type]) => type);
    for (const type of before?.types ?? []) {
      if (!types.includes(type)) this.changes.push({ type, id: before!.id, body: undefined });
    }
    if (bodies.length === 0) {
      this.held.delete(item);
      this.ids.release(item);
      return;
    }
    const id = fixedId ?? this.ids.claim(item);
    for (const [type, body] of bodies) this.changes.push({ type, id, body });
    this.held.set(item, { id, types });
    this.drawing?.add(item);
  }

  /** What `draw` put last time, and does not put now, is taken back. */
  redraw(draw: () => void): void {
    const drawing = (this.drawing = new Set<string>());
    draw();
    this.drawing = undefined;
    for (const item of this.drawn) if (!drawing.has(item)) this.put(item, []);
    this.drawn = drawing;
  }

  /** All that was put since the last call. */
  take(router: string): OwnLsa[] {
    return this.changes
      .splice(0)
      .map(({ type, id, body }) => ({ name: { type, id: ipv4FromNumber(id), router }, body }));
  }
}
