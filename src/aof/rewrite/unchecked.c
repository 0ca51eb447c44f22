#include "aof/rewrite/unchecked.h"

#include "config/settings/aof.h"

static bool is_in_log;
static bool is_in_draft;

bool aofHasUncheckedPart(void) {
    return is_in_log || !aof_settings.aof_checksum;
}

void aofNoteUncheckedPart(void) {
    is_in_log = true;
    is_in_draft = true;
}

void aofUncheckedBeginDraft(void) {
    is_in_draft = !aof_settings.aof_checksum;
}

void aofUncheckedInstallDraft(void) {
    is_in_log = is_in_draft;
}
