/** Reads capture files for the audit and for what-if. It needs no node, no libyang and no thread. */
import fs from 'node:fs';
import { reportOf, viewOfCaptures, type AuditReport, type CaptureFile, type NetworkView } from '../audit/index.js';
import { whatIf, type WhatIfAnswer, type WhatIfQuestion } from '../audit/index.js';
import { InputError } from '../common/errors.js';
import { limitsWith, type Limits } from '../common/limits.js';
import { inSlices } from '../common/steps.js';
import { readFailure } from '../common/text-file.js';

/** A file's path, `-` for standard input, or bytes with a name for messages. */
export type CaptureInput = string | CaptureFile;

export interface CaptureOptions {
  readonly limits?: Partial<Limits>;
}

export interface CaptureReport extends AuditReport {
  /** What is amiss with the files. */
  readonly warnings: readonly string[];
}

const STANDARD_INPUT = '-';
const PIECE_BYTES = 2 ** 20;

async function* piecesOf(file: string, name: string): AsyncIterable<Uint8Array> {
  const isPiped = file === STANDARD_INPUT;
  if (isPiped && process.stdin.isTTY) throw new InputError(`${name} is a terminal; pipe a capture into it`);
  try {
    yield* isPiped ? process.stdin : fs.createReadStream(file, { highWaterMark: PIECE_BYTES });
  } catch (error) {
    throw readFailure(name, error);
  }
}

function fileOf(input: CaptureInput): CaptureFile {
  if (typeof input !== 'string') return input;
  const name = input === STANDARD_INPUT ? 'standard input' : input;
  return { name, bytes: piecesOf(input, name) };
}

/** Its `warnings` are for the user. A file that is no capture is an InputError, and so is a capture without an IGP. */
async function readCaptures(inputs: readonly CaptureInput[], options: CaptureOptions = {}): Promise<NetworkView> {
  return viewOfCaptures([...new Set(inputs)].map(fileOf), limitsWith(options.limits));
}

/** What `sr-agent audit --json FILE...` prints. */
export async function auditCaptures(
  inputs: readonly CaptureInput[],
  options: CaptureOptions = {},
): Promise<CaptureReport> {
  const view = await readCaptures(inputs, options);
  const report = await inSlices(reportOf(view, limitsWith(options.limits)['listed-findings']));
  return { ...report, warnings: view.warnings ?? [] };
}

/** What `sr-agent what-if --json FILE...` prints. A name that the captures do not have is an InputError. */
export async function whatIfCaptures(
  inputs: readonly CaptureInput[],
  question: WhatIfQuestion,
  options: CaptureOptions = {},
): Promise<WhatIfAnswer & Pick<CaptureReport, 'warnings'>> {
  const view = await readCaptures(inputs, options);
  return { ...(await inSlices(whatIf(view, question))), warnings: view.warnings ?? [] };
}
