/* The configuration: one table of directives behind the file, the flags and CONFIG.
 *
 * Values are read straight from the structs in config/settings/. They change only through this header, and
 * only on the main thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include "base/buffer.h"

typedef struct {
    char text[4096];
} ConfigError;

/* Writes the message and returns false, so that a refusal is one statement. */
bool configFail(ConfigError *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Gives every setting its default. Every program and unit test that reads a setting calls it first. */
void configSetDefaults(void);

/* Reads a command line without the program's name: `[file] [-] [--directive value ...]`, where `-` is
 * standard input. Flags override the file. `dir` changes the working directory at once. No change callback
 * runs. The error has a line for each problem, with its file and line. */
bool configLoadArguments(int count, char *const *arguments, ConfigError *error);

/* Reads directives from memory. `origin` stands for the file's name in errors. */
bool configLoadText(Slice text, const char *origin, ConfigError *error);

/* The absolute path of the file that was loaded, or "". */
const char *configFilePath(void);

/* Whether the file or a flag gave the directive a value. */
bool configWasGiven(const char *name);

/* Logs one line that names the directives which were given a value but have no effect here. */
void configLogIneffective(void);

/* CONFIG SET has no effect until nothing can refuse it any more:
 *
 *   1. It stores every value.
 *   2. It runs each `prepare`, in the order of registration.
 *   3. If a value is invalid or a `prepare` refuses, it stores the old values again, and abandons what was
 *      prepared, last first. Otherwise it runs each `commit`, and then each effect.
 *
 * Only directives whose value differs take part, and a callback that several of them share runs once. A
 * directive may have several callbacks. Registering for a name that is no directive's aborts. */

/* Puts a changed setting into effect, which cannot fail. */
void configOnChange(const char *name, void (*effect)(void));

typedef struct ConfigPreparation {
    /* Obtains all that could be refused, and keeps it aside: what is in force must stay so. To refuse, it
     * frees what it has obtained and returns configFail(). */
    bool (*prepare)(ConfigError *error);
    /* Exactly one of these follows a `prepare` that succeeded. Either may be NULL. */
    void (*commit)(void);
    void (*abandon)(void);
} ConfigPreparation;

/* The pointer is kept. */
void configOnRefusableChange(const char *name, const ConfigPreparation *preparation);

/* Records a value that the server has itself put into effect, such as configSet("replicaof", "host 6379")
 * or configSet("replicaof", "no one"). No callback runs. Returns false if the value is not valid. */
bool configSet(const char *name, const char *value);

/* The value of a directive that is a choice, by name, such as "noeviction" for "maxmemory-policy". */
const char *configChoiceName(const char *name);

/* Brings the loaded file up to date with the settings, atomically, and keeps its comments. */
bool configRewrite(ConfigError *error);

/* Tells the rewrite where the `user` lines come from. `write` appends the words after `user`, a line each. */
void configOnRewriteUsers(void (*write)(Buffer *lines));

/* Prints every directive as Markdown tables: the directive reference. */
void configPrintReference(FILE *output);
