/* Whether the log has a part that no checksum vouches for. A start then trusts none of its notes, so only a
 * new file mends that. */
#pragma once

#include <stdbool.h>

bool aofHasUncheckedPart(void);

/* It is in the log, and in the draft of a rewrite that is running. */
void aofNoteUncheckedPart(void);

/* --- For the rest of src/aof/rewrite --- */

void aofUncheckedBeginDraft(void);
void aofUncheckedInstallDraft(void);
