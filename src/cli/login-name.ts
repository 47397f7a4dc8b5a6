import { userInfo } from 'node:os';

/** Names the admin that a new daemon makes for the owner of its home. */
export function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user often has no entry in /etc/passwd.
    return process.env.USER || 'admin';
  }
}
