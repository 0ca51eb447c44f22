/* Finds the note of a log's last batch from the end of the file, without loading what comes before. */
#pragma once

#include "base/buffer.h"
#include "os/file_window.h"

/* Leaves `note` empty if there is none. The rest of the file is not looked at, so a load may yet distrust it.
 */
void aofFindLastNote(FileWindow *file, Buffer *note);
