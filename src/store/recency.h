/* Which of the gate's tickets the last write to a key belongs to, so that a read waits for that write
 * and no other. Keys share slots by hash; a collision only costs a wait. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Before a command: changes will carry `open`, and tickets up to `released` no longer matter. */
void recencyBegin(uint64_t open, uint64_t released);

/* The same before changes that are no command's. */
void recencyAdvance(uint64_t open, uint64_t released);

void recencyPrefetch(uint64_t key_hash);
void recencyNoteRead(uint64_t key_hash);
void recencyNoteWrite(uint64_t key_hash);
void recencyNoteWriteToAll(void);

/* For a read that depends on every key. */
void recencyNoteReadOfAll(void);

/* The newest ticket that the reads since recencyBegin depend on, or 0. */
uint64_t recencyDependency(void);
