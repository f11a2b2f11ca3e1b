import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { currentAddress } from '../address.js';

/** Browsers give the clipboard only to https and localhost; elsewhere the address bar has the same link. */
export function CopyLink(): VNode | null {
  const [copied, setCopied] = useState<{ address: string; text: string }>();
  if (!navigator.clipboard) return null;
  const address = currentAddress();
  const copy = () =>
    navigator.clipboard.writeText(address).then(
      () => setCopied({ address, text: 'Copied' }),
      () => setCopied({ address, text: 'Copy it from the address bar' }),
    );
  return (
    <button type="button" aria-live="polite" onClick={copy}>
      {copied?.address === address ? copied.text : 'Copy link'}
    </button>
  );
}
