import { z } from 'zod';
import type { WhatIfQuestion } from '../what-if.js';

export const MAX_USERS = 1_000_000;
export const MAX_SERVERS = 10_000;
const MAX_CHANGES = 100;
const MAX_SHARE = 1e12;

const factor = z.number().min(1e-6).max(1e6);

const change = z
  .strictObject({
    resource: z.string().min(1).max(300),
    servers: z.number().min(0.001).max(MAX_SERVERS).optional().describe('The new number of servers'),
    speed: factor.optional().describe('2 is twice as fast'),
    visits: z.number().min(0).max(1e6).optional().describe('0.5 is half as many visits'),
  })
  .refine((given) => Object.keys(given).length > 1, 'give servers, speed or visits');

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

// Checked as a map, since zod's records drop a class named `__proto__`.
const mix = z
  .unknown()
  .transform((given) => (isObject(given) ? new Map(Object.entries(given)) : given))
  .pipe(z.map(z.string(), z.number().min(0).max(MAX_SHARE), 'give an object of shares by class'))
  .refine((shares) => [...shares.values()].some((share) => share > 0), 'give some class a share above 0')
  .transform((shares) => Object.fromEntries(shares))
  .meta({ type: 'object', additionalProperties: { type: 'number', minimum: 0, maximum: MAX_SHARE } });

export const whatIfQuestionSchema: z.ZodType<WhatIfQuestion> = z
  .strictObject({
    arrivalRate: z.number().min(0).max(1e12).optional().describe('Requests per second, to all replicas'),
    loadFactor: z.number().min(0).max(1e6).optional().describe("A multiple of today's throughput"),
    users: z.int().min(1).max(MAX_USERS).optional().describe('Users who each wait for their answer'),
    thinkSeconds: z.number().min(0).max(1e7).optional().describe("A user's pause between requests"),
    mix: mix.optional().describe('Shares by request class'),
    changes: z.array(change).max(MAX_CHANGES).optional(),
    replicas: z.int().min(1).max(1_000_000).optional(),
    target: z
      .strictObject({
        responseSeconds: z.number().positive(),
        percentile: z.number().min(1).max(99.9999).optional().describe('Such as 95; the mean if left out'),
      })
      .optional(),
  })
  .refine(
    ({ arrivalRate, loadFactor, users }) =>
      [arrivalRate, loadFactor, users].filter((load) => load !== undefined).length <= 1,
    'give only one of arrivalRate, loadFactor and users',
  )
  .refine(({ users, thinkSeconds }) => thinkSeconds === undefined || users, 'thinkSeconds needs users');
