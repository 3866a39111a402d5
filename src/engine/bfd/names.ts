/** The words for BFD's codes in logs, metrics and state. */

/** RFC 5880 §4.1, by code. */
export const STATE_NAMES = ['adminDown', 'down', 'init', 'up'] as const;

/** IANA's registry of BFD Diagnostic Codes, by code. */
export const DIAGNOSTIC_NAMES = [
  'none',
  'control-expiry',
  'echo-failed',
  'neighbor-down',
  'forwarding-reset',
  'path-down',
  'concatenated-path-down',
  'admin-down',
  'reverse-concatenated-path-down',
  'mis-connectivity-defect',
] as const;
