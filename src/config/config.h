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
    char text[1024];
} ConfigError;

/* Writes the message and returns false, so that a refusal is one statement. */
bool configFail(ConfigError *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Gives every setting its default. Every program and unit test that reads a setting calls it first. */
void configSetDefaults(void);

/* Reads a command line without the program's name: `[file] [-] [--directive value ...]`, where `-` is
 * standard input. Flags override the file. `dir` changes the working directory at once. No change callback
 * runs. The error names the file and the line. */
bool configLoadArguments(int count, char *const *arguments, ConfigError *error);

/* Reads directives from memory. `origin` stands for the file's name in errors. */
bool configLoadText(Slice text, const char *origin, ConfigError *error);

/* The absolute path of the file that was loaded, or "". */
const char *configFilePath(void);

/* Whether the file or a flag gave the directive a value. */
bool configWasGiven(const char *name);

/* Logs one line that names the directives which were given a value but have no effect here. */
void configLogIneffective(void);

/* Puts a changed setting into effect. It runs after CONFIG SET has stored all of its values, once even if
 * several of them share the callback, and only if the value differs. To refuse, return configFail(): the old
 * values are then stored again, and the callbacks that have run, this one too, run again to go back. */
typedef bool ConfigChangeCallback(ConfigError *error);

/* A directive may have several callbacks. Aborts if there is no such directive. */
void configOnChange(const char *name, ConfigChangeCallback *callback);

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
