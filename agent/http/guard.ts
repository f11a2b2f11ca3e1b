import type { IncomingMessage, ServerResponse } from 'node:http';

/** Stands before every route, and turns a request away by throwing an InputError. */
export type Guard = (request: IncomingMessage, response: ServerResponse) => void | Promise<void>;
