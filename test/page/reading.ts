// Reads the page as its user does, by roles and names.
import type { Page } from 'playwright-core';
import { expect } from 'vitest';

/** Repeats `read` until the assertion chained to it holds. */
export const eventually = <Value>(read: () => Value | Promise<Value>) =>
  expect.poll(read, { timeout: 45_000 });

export const field = (page: Page, name: string) => page.getByRole('textbox', { name, exact: true });
export const slider = (page: Page, name: string) => page.getByRole('slider', { name, exact: true });
export const section = (page: Page, name: string) => page.getByRole('region', { name, exact: true });

export function rowsOf(page: Page, name: string | RegExp) {
  return page
    .getByRole('table', { name, exact: true })
    .locator('tbody tr')
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent!.trim())));
}

/** A chart's pixels, to tell whether it was drawn anew. */
export function pixelsOf(page: Page, name: string) {
  const canvas = page.getByRole('figure', { name, exact: true }).locator('canvas');
  return canvas.evaluate((element: any) => element.toDataURL() as string);
}
