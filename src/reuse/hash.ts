import { hash } from 'node:crypto';

/** 132 bits of SHA-256. */
export function hashOf(content: string | Buffer): string {
  return hash('sha256', content, 'base64url').slice(0, 22);
}
