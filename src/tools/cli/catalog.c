#include "tools/cli/catalog.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "alloc/alloc.h"
#include "base/array.h"
#include "tools/cli/syntax.h"

static void addEntries(Catalog *catalog, const Reply *commands) {
    for (size_t i = 0; i + 1 < commands->count; i += 2) {
        char *name = sliceToText(commands->elements[i].text);
        for (char *letter = name; *letter != '\0'; letter++) {
            *letter = *letter == '|' ? ' ' : (char)toupper((unsigned char)*letter);
        }
        const Reply *docs = &commands->elements[i + 1];
        catalog->entries = arrayWithRoom(catalog->entries, catalog->count, sizeof(CatalogEntry));
        catalog->entries[catalog->count++] = (CatalogEntry){sliceOf(name), docs};
        addEntries(catalog, replyField(docs, "subcommands"));
    }
}

static int compareNames(const void *a, const void *b) {
    return sliceCompare(((const CatalogEntry *)a)->name, ((const CatalogEntry *)b)->name);
}

void catalogLoad(Catalog *catalog, Connection *connection) {
    catalogFree(catalog);
    if (connectionCall(connection, WORDS(SLICE("COMMAND"), SLICE("DOCS")), &catalog->reply)) {
        addEntries(catalog, &catalog->reply);
    }
    if (catalog->count > 0) {
        qsort(catalog->entries, catalog->count, sizeof(CatalogEntry), compareNames);
    }
}

void catalogFree(Catalog *catalog) {
    for (size_t i = 0; i < catalog->count; i++) {
        sliceFree(catalog->entries[i].name);
    }
    memFree(catalog->entries);
    replyDiscard(&catalog->reply);
    *catalog = (Catalog){0};
}

bool catalogEntryStartsWith(const CatalogEntry *entry, Slice prefix) {
    return prefix.length <= entry->name.length &&
           strncasecmp(entry->name.data, prefix.data, prefix.length) == 0;
}

const CatalogEntry *catalogFind(const Catalog *catalog, const Slice *words, size_t count,
                                size_t *name_words) {
    const CatalogEntry *found = NULL;
    for (size_t i = 0; i < catalog->count && count > 0; i++) {
        const CatalogEntry *entry = &catalog->entries[i];
        if (!catalogEntryStartsWith(entry, words[0])) {
            continue;
        }
        const char *rest = entry->name.data + words[0].length;
        if (rest[0] == '\0' || (rest[0] == ' ' && count > 1 && sliceIs(words[1], rest + 1))) {
            found = entry;
            *name_words = rest[0] == '\0' ? 1 : 2;
        }
    }
    return found;
}

static void printEntry(const CatalogEntry *entry) {
    Buffer syntax = {0};
    syntaxAppendRemaining(&syntax, replyField(entry->docs, "arguments"), NULL, 0);
    printf("\n  %s%s\n", entry->name.data, bufferText(&syntax));
    bufferFree(&syntax);
    for (const char *const *field = (const char *const[]){"summary", "since", "group", NULL}; *field;
         field++) {
        Slice text = replyField(entry->docs, *field)->text;
        if (text.length > 0) {
            printf("  %s: %s\n", *field, text.data);
        }
    }
}

static void printOverview(const Catalog *catalog) {
    puts("help COMMAND     describes a command\n"
         "help @GROUP      describes the commands of a group\n"
         "COUNT COMMAND    repeats a command\n"
         "connect HOST PORT, clear, quit\n"
         "Tab completes, Up and Ctrl-R recall, and Ctrl-C abandons a line or a waiting command.");
    Buffer groups = {0};
    for (size_t i = 0; i < catalog->count; i++) {
        char group[64];
        snprintf(group, sizeof(group), "@%s ", replyField(catalog->entries[i].docs, "group")->text.data);
        if (strstr(bufferText(&groups), group) == NULL) {
            bufferAppendText(&groups, group);
        }
    }
    if (groups.length > 0) {
        printf("Groups: %s\n", bufferText(&groups));
    }
    bufferFree(&groups);
}

static bool isWithin(const CatalogEntry *entry, const CatalogEntry *command) {
    return entry == command || (command != NULL && catalogEntryStartsWith(entry, command->name) &&
                                entry->name.data[command->name.length] == ' ');
}

void catalogPrintHelp(const Catalog *catalog, const Slice *words, size_t count) {
    if (count == 0) {
        printOverview(catalog);
        return;
    }
    size_t name_words;
    const CatalogEntry *command = catalogFind(catalog, words, count, &name_words);
    bool names_group = words[0].length > 1 && words[0].data[0] == '@';
    size_t printed = 0;
    for (const CatalogEntry *entry = catalog->entries; entry != catalog->entries + catalog->count; entry++) {
        const char *group = replyField(entry->docs, "group")->text.data;
        if (names_group ? sliceIs((Slice){words[0].data + 1, words[0].length - 1}, group)
                        : isWithin(entry, command)) {
            printEntry(entry);
            printed++;
        }
    }
    puts(printed > 0          ? ""
         : catalog->count > 0 ? "No such command or group. \"help\" lists the groups."
                              : "Help comes from the server: connect and log in first.");
}
