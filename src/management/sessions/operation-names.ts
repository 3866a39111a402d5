/** The standard operations and their modules. Access rules name them so, whatever the front end (RFC 8341 §3.2.3). */
export const OPERATION_MODULES = {
  get: 'ietf-netconf',
  'get-config': 'ietf-netconf',
  'edit-config': 'ietf-netconf',
  'copy-config': 'ietf-netconf',
  'delete-config': 'ietf-netconf',
  validate: 'ietf-netconf',
  commit: 'ietf-netconf',
  'cancel-commit': 'ietf-netconf',
  'discard-changes': 'ietf-netconf',
  lock: 'ietf-netconf',
  unlock: 'ietf-netconf',
  'close-session': 'ietf-netconf',
  'kill-session': 'ietf-netconf',
  'get-data': 'ietf-netconf-nmda',
  'edit-data': 'ietf-netconf-nmda',
  'get-schema': 'ietf-netconf-monitoring',
  'create-subscription': 'notifications',
  'establish-subscription': 'ietf-subscribed-notifications',
  'modify-subscription': 'ietf-subscribed-notifications',
  'delete-subscription': 'ietf-subscribed-notifications',
  'kill-subscription': 'ietf-subscribed-notifications',
  'resync-subscription': 'ietf-yang-push',
} as const;

export type OperationName = keyof typeof OPERATION_MODULES;
