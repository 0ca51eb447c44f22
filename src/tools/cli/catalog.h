/* What COMMAND DOCS says about the server's commands. */
#pragma once

#include "tools/common/connection.h"

typedef struct CatalogEntry {
    Slice name; /* in capitals, as "CONFIG SET" for a subcommand */
    const Reply *docs;
} CatalogEntry;

/* A zeroed catalog is empty. */
typedef struct Catalog {
    Reply reply;
    CatalogEntry *entries; /* sorted by name */
    size_t count;
} Catalog;

/* Leaves the catalog empty if the server will not tell, as before a login. */
void catalogLoad(Catalog *catalog, Connection *connection);
void catalogFree(Catalog *catalog);

/* The command or subcommand that the words begin with, or NULL. Its name takes `*name_words` of them. */
const CatalogEntry *catalogFind(const Catalog *catalog, const Slice *words, size_t count, size_t *name_words);

/* Whether the entry's name begins with `prefix`, in any letter case. */
bool catalogEntryStartsWith(const CatalogEntry *entry, Slice prefix);

/* Answers `help`, `help COMMAND` and `help @group`. The words are those after "help". */
void catalogPrintHelp(const Catalog *catalog, const Slice *words, size_t count);
