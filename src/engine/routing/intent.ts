/** The name that stands for the only routing instance of RFC 8349, and for the main one while there is none. */
export const UNNAMED = '\0';

/** The routing instances that a commit creates or changes, by name. Undefined deletes one. */
export type RoutingIntent = ReadonlyMap<string, { readonly routerId: string | undefined } | undefined>;
