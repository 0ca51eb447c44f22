/* What a script or function declares about itself, and the "#!" line that declares it. */
#pragma once

#include "config/words.h"

/* In the order in which FUNCTION LIST names them. */
typedef enum ScriptFlag {
    SCRIPT_NO_WRITES = 1 << 0,
    SCRIPT_ALLOW_OOM = 1 << 1,
    SCRIPT_ALLOW_STALE = 1 << 2,
    SCRIPT_NO_CLUSTER = 1 << 3, /* these two concern cluster mode only */
    SCRIPT_ALLOW_CROSS_SLOT_KEYS = 1 << 4,
    SCRIPT_UNDECLARED = 1 << 5, /* it has no "#!" line, so only its commands are checked, one by one */
} ScriptFlag;

enum {
    SCRIPT_NAMED_FLAGS = 5
};

/* By bit number. */
extern const char *const script_flag_names[SCRIPT_NAMED_FLAGS];

/* 0 if there is no such flag. */
unsigned scriptFlagNamed(Slice name);

/* The command flags that guards see when a command with `command_flags` runs such a script. */
unsigned scriptGuardFlags(unsigned script_flags, unsigned command_flags);

bool scriptHasShebang(Slice source);

/* The source from the end of its "#!" line, which keeps the line numbers. It is empty if that line never
 * ends. */
Slice scriptAfterShebang(Slice source);

/* Splits the "#!" line. False if its quotes are wrong. */
bool scriptShebangWords(Slice source, Words *words);

/* Removes `prefix`, in any letter case, from the word if it starts so. */
bool scriptTakePrefix(Slice *word, const char *prefix);

/* The flags of a script for EVAL. False, with the error reply in `error`, if its "#!" line is wrong. */
bool scriptParseFlags(Slice source, unsigned *flags, Buffer *error);
