/** The main thread's end of one read. It asks for the pieces, and feeds in the entries of long lists as they are due. */
import type { Piece, StateRows, Waiting } from '../worker/protocol.js';
import type { Cursor } from './cursor.js';
import type { ReadLink } from './link.js';
import { StateStream } from './state-stream.js';

export class ReplyStream {
  private readonly stream: StateStream;
  private next: Piece['next'];
  private cursor: Cursor | undefined;
  /** Gathered while the thread took in those before. */
  private rows: StateRows | undefined;
  private isOver = false;

  /** `over` is told once, and whether the thread may still hold the read. */
  constructor(
    private readonly link: ReadLink,
    private readonly id: number,
    signal: AbortSignal | undefined,
    private readonly over: (isUnfinished: boolean) => void,
  ) {
    this.stream = new StateStream(link, id, signal, () => this.end(true));
  }

  get hasMore(): boolean {
    return this.next !== undefined;
  }

  /** The first text. It is a whole piece, so that a filter that fails soon can still be answered with an error. */
  async first(begin: () => Promise<Piece | Waiting>): Promise<string> {
    const { stream, link, id } = this;
    try {
      stream.check();
      let begun = await stream.wait(begin());
      if ('questions' in begun) {
        const last = await stream.pour(begun.questions, begun.streamable);
        begun = await stream.wait(link.service.finish(id, last, stream.long));
      }
      return this.accept(begun) || (await this.more());
    } catch (error) {
      this.end(true);
      throw error;
    }
  }

  /** The next text, which is empty only at the end. */
  async more(): Promise<string> {
    try {
      let text = '';
      while (text === '' && this.next) text = this.accept(await this.ask(this.next));
      return text;
    } catch (error) {
      this.end(true);
      throw error;
    }
  }

  /** Throws if it has been abandoned. */
  check(): void {
    this.stream.check();
  }

  abandon(): void {
    this.stream.abandon();
  }

  private accept({ text, next }: Piece): string {
    this.next = next;
    if (!next) this.end(false);
    return text;
  }

  private async ask(next: NonNullable<Piece['next']>): Promise<Piece> {
    const { stream, link, id } = this;
    stream.check();
    if (next === 'text') return stream.wait(link.service.more(id, undefined));
    if (next !== 'rows') this.cursor = stream.open(next);
    const rows = this.rows ?? (await stream.gather(this.cursor!));
    const piece = link.service.more(id, rows);
    piece.catch(() => undefined);
    this.rows = rows.isLast ? undefined : await stream.gather(this.cursor!);
    return stream.wait(piece);
  }

  private end(isUnfinished: boolean): void {
    if (this.isOver) return;
    this.isOver = true;
    this.stream.close();
    this.over(isUnfinished);
  }
}
