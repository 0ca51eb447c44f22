/* Finds where a logged command ends, without taking it apart. Commands outside any batch need this before
 * they are applied, because only whole commands and whole transactions may be. */
#pragma once

#include <stddef.h>

#include "os/file_window.h"

typedef enum AofFrameKind {
    AOF_FRAME_COMMAND,
    AOF_FRAME_OPENS_TRANSACTION,  /* MULTI */
    AOF_FRAME_CLOSES_TRANSACTION, /* EXEC or DISCARD */
    AOF_FRAME_INCOMPLETE,         /* the text ends inside what could still be a command */
    AOF_FRAME_MALFORMED,
} AofFrameKind;

typedef struct AofFrame {
    AofFrameKind kind;
    size_t length; /* 0 unless the command is whole */
    size_t needed; /* an incomplete one is known to be at least this long, or else 0 */
} AofFrame;

/* Frames the array of bulk strings at the start of `text`. */
AofFrame aofFrameCommand(Slice text);

/* The same for the command at `offset` of a file that is taken to stop at `end`. The window then holds it. */
AofFrame aofFrameCommandAt(FileWindow *file, size_t offset, size_t end);
