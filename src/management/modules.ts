import type { ModuleSpec } from '../datastore/index.js';

const BASE_FEATURES = ['writable-running', 'candidate', 'confirmed-commit', 'rollback-on-error', 'validate', 'xpath'];

/** The modules of the standard operations, events and subscriptions. A front end's capabilities follow from them. */
export function managementModules({ startup = false }: { readonly startup?: boolean } = {}): ModuleSpec[] {
  return [
    { name: 'ietf-netconf', features: startup ? [...BASE_FEATURES, 'startup'] : BASE_FEATURES },
    { name: 'ietf-netconf-with-defaults' },
    { name: 'ietf-datastores' },
    { name: 'ietf-origin' },
    { name: 'ietf-netconf-nmda', features: ['origin', 'with-defaults'] },
    { name: 'ietf-netconf-monitoring' },
    { name: 'ietf-yang-library' },
    { name: 'ietf-netconf-acm' },
    { name: 'notifications' },
    { name: 'nc-notifications' },
    { name: 'ietf-netconf-notifications' },
    { name: 'ietf-subscribed-notifications', features: ['encode-xml', 'replay', 'subtree', 'xpath'] },
    { name: 'ietf-yang-push', features: ['on-change'] },
    { name: 'sr-agent-netconf' },
    { name: 'sr-agent-netconf-deviations' },
  ];
}
