/* What a process takes over from its parent, and must not be broken by. */
#pragma once

#include <stddef.h>

/* One of these is the first call of every program. Both see to it that:
 *
 *   - no file of ours gets the number of a closed standard stream, which goes on failing as before;
 *   - the umask leaves us able to use our own files;
 *   - the stack may grow to its usual size, if the hard limit allows;
 *   - a limit on file size gives an error, and not a signal.
 *
 * A tool's standard streams also become blocking. The server also sets the signals that it relies on. */
void inheritanceMendTool(void);
void inheritanceMendServer(void);

/* The server's descriptors, beyond the standard three, that were open at its start. They are left so: one may
 * be the config, or a wrapper's lock. */
size_t inheritedDescriptorCount(void);
