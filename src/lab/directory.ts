/** A lab's data directory: one directory for each node, and lab.json. Writing that is what makes a change of the lab. */
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, InputError, messageOf } from '../common/errors.js';
import { attempt, moveDirectory, replaceFile } from '../common/files.js';
import { storedModelSet } from '../datastore/index.js';
import { Accounts } from '../management/accounts/index.js';
import { NodeBaseline, refuseLaterFormat } from './baseline.js';
import type { LabLayout } from './layout.js';
import { emptyLedger, isLedger, isPresent, lowestFree, NODE_NAME, type Ledger } from './ledger.js';
import type { NodePlan } from './plan.js';

const FORMAT = 2;

interface LabRecord {
  /** Format 1 has only `block` and `source`. */
  readonly format: 1 | typeof FORMAT;
  /** Of the lab's addresses. */
  readonly block: number;
  /** A hash of what the user wrote. It is left out until every node has stored its configuration. */
  readonly source?: string;
  readonly ledger?: Ledger;
  /** The removed nodes whose directories have yet to be set aside. */
  readonly leaving?: readonly string[];
}

export class LabDirectory {
  private readonly file: string;
  private record: LabRecord | undefined;

  /** One that `isTemporary` goes with the lab. */
  constructor(
    private readonly dataDir: string,
    private readonly isTemporary: boolean,
  ) {
    this.file = path.join(dataDir, 'lab.json');
    this.record = this.read();
  }

  /** The addresses that the stored configuration uses. */
  get block(): number | undefined {
    return this.record?.block;
  }

  /** No start has yet succeeded here. */
  get isNew(): boolean {
    return this.record?.source === undefined;
  }

  /** A copy. */
  get ledger(): Ledger {
    return structuredClone(this.record?.ledger) ?? emptyLedger();
  }

  get leaving(): readonly string[] {
    return this.record?.leaving ?? [];
  }

  of({ name }: Pick<NodePlan, 'name'>): string {
    return path.join(this.dataDir, name);
  }

  baselineOf(node: NodePlan): NodeBaseline {
    return new NodeBaseline(this.of(node), !this.isTemporary);
  }

  /** Whether it is the file that the lab last followed. */
  isFrom(layout: LabLayout): boolean {
    return this.record?.source === layout.hash;
  }

  /** Refuses a layout that the stored data cannot be brought to. It only reads. */
  confirm(layout: LabLayout): void {
    if (this.record?.format === 1 && !this.isNew && !this.isFrom(layout)) {
      throw new InputError(
        `${this.dataDir} holds configuration that is not from this lab file as it is now, and the older version that ` +
          'stored it did not keep what the file said, so edits cannot be told from the change; start the lab once ' +
          'with the file as it was and change it then, or give another --data-dir',
      );
    }
    for (const node of layout.plan.nodes) this.check(node, layout);
  }

  /**
   * Confirms a layout, and prepares the directories of its new nodes. The result takes those away again, for when the
   * change is called off.
   */
  admit(layout: LabLayout): () => void {
    const { nodes } = layout.plan;
    this.confirm(layout);
    if (this.isNew) {
      this.write({ format: FORMAT, block: layout.addresses.number });
      return () => undefined;
    }
    const fresh = nodes.map((node) => this.of(node)).filter((directory) => !fs.existsSync(directory));
    const undo = (): void => {
      for (const directory of fresh) attempt(() => fs.rmSync(directory, { recursive: true, force: true }));
    };
    try {
      const others = [...this.names, ...nodes.map(({ name }) => name)].map((name) => new Accounts(this.of({ name })));
      for (const node of nodes.filter((each) => !storedModelSet(this.of(each)))) {
        // First, so that what a crash leaves of the node is known to be the lab's.
        this.baselineOf(node).write({});
        // The password that a first start made is known only by its hash.
        new Accounts(this.of(node)).inheritAdmin(others);
      }
    } catch (error) {
      undo();
      throw error;
    }
    return undo;
  }

  /** From now on the lab is this one, whatever happens to the process. */
  commit({ addresses, hash, ledger, plan }: LabLayout): void {
    const leaving = [...this.leaving, ...this.names].filter((name) => !plan.nodes.some((node) => node.name === name));
    this.write({ format: FORMAT, block: addresses.number, source: hash, ledger, leaving });
  }

  /** For a node that is `leaving` and has stopped. Returns where its data is now, if it has any. */
  setAside(name: string): string | undefined {
    const directory = this.of({ name });
    const numbered = (number: number): string => `${directory}.removed-${number}`;
    const isKept = !this.isTemporary && fs.existsSync(directory);
    const target = isKept ? numbered(lowestFree(1, (number) => fs.existsSync(numbered(number)))) : undefined;
    if (target) moveDirectory(directory, target);
    else attempt(() => fs.rmSync(directory, { recursive: true, force: true }));
    this.write({ ...this.record!, leaving: this.leaving.filter((each) => each !== name) });
    return target && path.resolve(target);
  }

  private get names(): string[] {
    return this.record?.ledger?.nodes.filter(isPresent).map(({ name }) => name) ?? [];
  }

  private check(node: NodePlan, layout: LabLayout): void {
    const { name, models, source } = node;
    // Some file systems would give the two one directory.
    const twin = this.names.find((other) => other !== name && other.toLowerCase() === name.toLowerCase());
    if (twin) source.fail(`${name} differs from the stored node ${twin} only in case; remove ${twin} first`);
    const directory = this.of(node);
    const stored = storedModelSet(directory);
    if (stored === undefined || (this.record && this.isNew)) return;
    if (!this.record || (!(this.isFrom(layout) && this.knows(name)) && !this.baselineOf(node).exists)) {
      const fault = `${this.record ? directory : this.dataDir} holds configuration that is not from this lab file`;
      throw new InputError(`${fault} as it is now; remove it, or give another --data-dir`);
    }
    if (stored !== models) {
      throw new InputError(
        `node ${name} is stored with the ${stored} models, and its configuration cannot be carried over to the ${models} ` +
          `models; keep \`models: ${stored}\`, or stop the lab and move ${directory} away, so that ${name} starts anew`,
      );
    }
  }

  private knows(name: string): boolean {
    return this.record?.format === 1 || this.names.includes(name);
  }

  private read(): LabRecord | undefined {
    try {
      const record = JSON.parse(fs.readFileSync(this.file, 'utf8')) as Partial<LabRecord>;
      const { format, block, source, ledger, leaving = [] } = record;
      refuseLaterFormat(this.file, format, FORMAT);
      if ((format !== 1 && format !== FORMAT) || !block) throw new Error(`it is not of format 1 or ${FORMAT}`);
      const isWhole = format === 1 || source === undefined || isLedger(ledger);
      if (!isWhole || !leaving.every((name) => NODE_NAME.test(name))) throw new Error('it is damaged');
      return record as LabRecord;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      if (error instanceof InputError) throw error;
      throw new InputError(`cannot read ${this.file}: ${messageOf(error)}`);
    }
  }

  private write(record: LabRecord): void {
    const text = JSON.stringify(record);
    if (text === JSON.stringify(this.record)) return;
    try {
      fs.mkdirSync(this.dataDir, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw new InputError(`cannot use the data directory ${this.dataDir}: ${messageOf(error)}`);
    }
    // The settings of an added node may hold keys.
    replaceFile(this.file, `${text}\n`, { mode: 0o600, flush: !this.isTemporary });
    this.record = record;
  }
}
