/** The words for a session's state in logs, metrics and state, by BFD's code. */
export const SESSION_STATE_NAMES = ['admin-down', 'down', 'init', 'up'] as const;
