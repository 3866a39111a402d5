/** What happens in an instance, as plain data. Events that repeat have been thinned out already. */
import type { Family } from '../../common/address.js';
import type {
  IgpDropReason,
  Level,
  NeighborState,
  OspfInterfaceState,
  PacketKind,
  PduDescription,
  RestartOutcome,
  ThreeWayState,
  TranslatorState,
} from '../../igp/index.js';
import type { InstanceName } from './intent.js';
import type { FlexAlgoStanding } from './status.js';

export type FlexAlgoEvent = FlexAlgoStanding & { readonly instance: InstanceName };

export type IsisEventDetails =
  | { readonly type: 'interface'; readonly up: boolean }
  | { readonly type: 'database-full'; readonly full: boolean }
  | {
      readonly type: 'neighbor';
      readonly id: string;
      readonly hostname: string | undefined;
      readonly state: ThreeWayState;
      readonly reason: string;
    }
  | { readonly type: 'drop'; readonly reason: IgpDropReason; readonly message: string; readonly pdu: PduDescription }
  | {
      readonly type: 'lsp-generation' | 'own-lsp-purge' | 'sequence-number-skipped' | 'max-sequence' | 'lsp-too-large';
      readonly lspId: string;
      readonly sequence: number;
    };

export type IsisEvent = IsisEventDetails & {
  /** The name of the instance. */
  readonly instance: string;
  /** That of the LSP, or else all that the instance runs. */
  readonly levels: readonly number[];
  readonly iface: { readonly name: string; readonly levels: readonly Level[]; readonly circuitId: number } | undefined;
};

export type OspfEventDetails =
  | { readonly type: 'interface'; readonly iface: string; readonly state: OspfInterfaceState }
  | { readonly type: 'database-full'; readonly full: boolean; readonly capacity: number }
  | { readonly type: 'translator'; readonly area: string; readonly state: TranslatorState }
  | {
      readonly type: 'neighbor';
      readonly iface: string;
      readonly id: string;
      readonly address: string | undefined;
      readonly state: NeighborState;
    }
  | {
      readonly type: 'restart';
      readonly iface: string;
      readonly id: string;
      readonly address: string | undefined;
      readonly outcome: Exclude<RestartOutcome, 'refused'>;
      /** What is left of the grace period, while it is in progress. */
      readonly seconds: number | undefined;
    }
  | {
      readonly type: 'drop';
      readonly iface: string;
      readonly reason: IgpDropReason;
      readonly source: string | undefined;
      readonly kind: PacketKind | undefined;
    };

export type OspfEvent = OspfEventDetails & {
  /** The name of the instance. */
  readonly instance: string;
  /** That of an OSPFv3 instance, if it is configured. */
  readonly family: Family | undefined;
};
