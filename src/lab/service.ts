/** A lab as other processes see it: its methods by name, its control socket and its inventory. */
import fs from 'node:fs';
import path from 'node:path';
import type { Lab, LabNode, LabOptions } from '../agent/types.js';
import { reachable } from '../common/endpoint.js';
import { InputError, messageOf } from '../common/errors.js';
import { attempt } from '../common/files.js';
import { silentLogger, type Logger } from '../common/log.js';
import { writePrivateFile } from '../common/private-files.js';
import { Signal } from '../common/signal.js';
import { ControlServer, invoke, type Methods } from '../control/index.js';
import { ADMIN } from '../management/accounts/index.js';
import { InventoryFile, type Inventory, type InventoryNode } from './inventory.js';

/** A process that is there for the lab alone, and ends with it. */
export interface LabHost {
  readonly logFile?: string;
  /** Nobody has asked for the socket, so a full disk must not fail the start. */
  readonly canDoWithoutControl?: boolean;
  attach(service: LabService): void;
}

interface ServiceOptions extends Pick<LabOptions, 'control' | 'inventory' | 'file' | 'log'> {
  readonly dataDir: string;
  readonly isTemporary: boolean;
  /** The nodes are then not reported one by one. */
  readonly isClosing: () => boolean;
  readonly host: LabHost | undefined;
}

interface Secrets {
  /** Unknown if an earlier start made it. */
  readonly password: string | undefined;
  /** Of `admin` on every node, for as long as the lab runs. */
  readonly privateKey: string;
}

export class LabService {
  /** A node has come, gone, stopped or started. */
  readonly changed = new Signal();
  lab!: Lab;
  secrets!: Secrets;
  private readonly dataDir: string;
  private readonly source: string | undefined;
  private readonly log: Logger;
  private readonly file: InventoryFile | undefined;
  private server: ControlServer | undefined;
  private identityFile: string | undefined;
  /** As it was last published. Undefined until the lab has started, and once it has stopped. */
  private published: string | undefined;

  constructor(private readonly options: ServiceOptions) {
    const { control, inventory, file, dataDir, log = silentLogger } = options;
    if (control !== undefined && typeof control !== 'boolean') throw new InputError('control must be true or false');
    this.dataDir = path.resolve(dataDir);
    this.source = file === undefined ? undefined : path.resolve(file);
    this.log = log;
    this.file = inventory === undefined ? undefined : new InventoryFile(inventory, file);
  }

  get temporaryDirectory(): string | undefined {
    return this.options.isTemporary ? this.dataDir : undefined;
  }

  /** Call it once every node has started, and `refresh` from then on. */
  async open(lab: Lab, secrets: Secrets): Promise<void> {
    const { control, host } = this.options;
    [this.lab, this.secrets] = [lab, secrets];
    if (!control && !host && !this.file) return;
    try {
      if (control) {
        this.server = new ControlServer(this.methods, this.dataDir, this.log);
        await this.server.open(this.subject());
      }
      if (control || this.file) {
        this.identityFile = this.inventory().identityFile;
        writePrivateFile(this.identityFile, secrets.privateKey, false);
      }
    } catch (error) {
      if (!host?.canDoWithoutControl || this.file) throw error;
      this.log.warn({ reason: messageOf(error) }, 'the lab cannot be controlled from other processes');
    }
    this.file?.write(this.inventory(), secrets.password);
    this.published = JSON.stringify(this.inventory());
    host?.attach(this);
  }

  refresh(): void {
    if (this.published === undefined || this.options.isClosing()) return;
    const inventory = this.inventory();
    const text = JSON.stringify(inventory);
    if (text === this.published) return;
    this.published = text;
    this.server?.describe(this.subject());
    this.record(inventory);
    this.changed.emit();
  }

  /** The inventory stays, and says that no node runs. */
  close(): void {
    if (this.published !== undefined) {
      const last = this.inventory();
      this.record({ ...last, nodes: last.nodes.map((node) => ({ ...node, running: false })) });
    }
    this.published = undefined;
    this.server?.close();
    attempt(() => this.identityFile && fs.rmSync(this.identityFile));
  }

  inventory(): Inventory {
    const { dataDir } = this;
    const login = { user: ADMIN, identityFile: path.join(dataDir, 'admin.key') };
    const nodes = this.lab.nodes.map(entryOf);
    return { format: 1, pid: process.pid, dataDir, logFile: this.options.host?.logFile, ...login, nodes };
  }

  readonly methods: Methods = {
    lab: (method: string, ...args: unknown[]) => invoke(this.lab, method, args),
    node: (name: string | undefined, method: string, ...args: unknown[]) => invoke(this.named(name), method, args),
    link: (ends: Parameters<Lab['link']>, method: string, ...args: unknown[]) =>
      invoke(this.lab.link(...ends), method, args),
    faults: () => this.lab.faults(),
    clear: (name?: string) => this.clear(name),
    inventory: () => this.inventory(),
    /** Resolves with whether the process ends too. */
    stop: () => this.lab.close().then(() => this.options.host !== undefined),
  };

  private named(name: string | undefined): LabNode {
    if (name !== undefined) return this.lab.node(name);
    throw new InputError(`name one of the lab's nodes: ${this.lab.nodes.map((node) => node.name).join(', ')}`);
  }

  /** Ends all faults, or those of one node and its links. */
  private async clear(name: string | undefined): Promise<void> {
    const { lab } = this;
    const nodes = name === undefined ? lab.nodes : [lab.node(name)];
    const links = (await lab.faults()).links.filter(({ from, to }) => name === undefined || [from, to].includes(name));
    for (const link of links) await lab.link(link.from, link.to, link.name).mend();
    for (const node of nodes) await node.clearInjected();
    await Promise.all(nodes.filter(({ running }) => !running).map((node) => node.start()));
  }

  private subject(): Parameters<ControlServer['describe']>[0] {
    const nodes = this.inventory().nodes.map(({ hostKeys, routerId, metrics, ...node }) => node);
    return { file: this.source, nodes };
  }

  /** The change has been made, so its caller gets no error. */
  private record(inventory: Inventory): void {
    try {
      this.file?.write(inventory, this.secrets.password);
    } catch (error) {
      this.log.error({ reason: messageOf(error) }, 'the inventory is out of date');
    }
  }
}

function entryOf({ name, address, running, hostKeys, routerId, dataDir, metricsAddress }: LabNode): InventoryNode {
  const metrics = metricsAddress && reachable(metricsAddress);
  return { name, ...reachable(address), running, hostKeys, routerId, dataDir: path.resolve(dataDir), metrics };
}
