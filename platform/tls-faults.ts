const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_VERIFY|UNABLE_TO_GET_ISSUER|CERT_UNTRUSTED|INVALID_CA/;

/** By the code and the message of Node.js or OpenSSL, which some versions wrap as EPROTO. */
const FAULTS: [cause: RegExp, text: string][] = [
  [/CERT_HAS_EXPIRED/, "has a certificate that has expired. Renew it, or check this host's clock"],
  [/CERT_NOT_YET_VALID/, "has a certificate that is not valid yet. Check this host's clock"],
  [/ALTNAME_INVALID|HOSTNAME_MISMATCH/, 'has a certificate for another name. Use a name that is in it'],
  [/ALERT.CERTIFICATE.REQUIRED/i, 'wants a client certificate'],
  [
    /ALERT.(?:UNKNOWN.CA|BAD.CERTIFICATE|CERTIFICATE.\w+)/i,
    'does not accept our client certificate, or wants one',
  ],
  [
    /WRONG.VERSION|LENGTH.TOO.LONG|UNKNOWN.PROTOCOL/i,
    'does not speak TLS. Try the address without it, such as http://',
  ],
  [
    /ALERT.(?:HANDSHAKE.FAILURE|PROTOCOL.VERSION)|UNSUPPORTED.PROTOCOL/i,
    'shares no TLS version or cipher with us, or wants a client certificate',
  ],
  [/^\w*CERT/, 'has a certificate that is not valid. Check it with openssl s_client'],
];

/**
 * The cause of a failed handshake and its remedy, to follow the server's address; undefined for other errors.
 * @param trustSetting Where this caller takes a certificate authority.
 */
export function describeTlsFault(error: unknown, trustSetting: string): string | undefined {
  const { code, message } = error as NodeJS.ErrnoException;
  if (typeof code !== 'string') return undefined;
  if (UNTRUSTED.test(code))
    return `has a certificate that is not trusted (${code}). Name its authority in ${trustSetting}`;
  const cause = code === 'EPROTO' ? message : code;
  return FAULTS.find(([pattern]) => pattern.test(cause))?.[1];
}
