/* Commands a line at a time: from the prompt at a terminal, or else from standard input. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "config/directive.h"
#include "config/text_file.h"
#include "config/words.h"
#include "lineedit/lineedit.h"
#include "number/number.h"
#include "tools/cli/catalog.h"
#include "tools/cli/input.h"
#include "tools/cli/session.h"
#include "tools/cli/syntax.h"
#include "tools/cli/tasks.h"

typedef struct Prompt {
    Session session;
    Catalog catalog;
    LineHistory history;
    char *host;         /* of the last `connect` */
    bool wants_catalog; /* the server has not been asked since the last login */
    bool hides_hints;
    bool has_quit;
} Prompt;

/* A '#' within a command is data. */
static bool startsComment(const Words *earlier, Slice word) {
    (void)word;
    return earlier->count == 0;
}

static bool splitLine(Slice line, Words *words) {
    return wordsSplit(&line, (SplitRules){lineWasPasted(line), startsComment}, words);
}

/* 1 if the command follows a repeat count, else 0. */
static size_t commandStart(const Words *words, int64_t *repeat) {
    *repeat = 1;
    return words->count > 1 && parseInt64(words->items[0], repeat);
}

static bool hasWord(const Slice *words, size_t count, const char *word) {
    for (size_t i = 0; i < count; i++) {
        if (sliceIs(words[i], word)) {
            return true;
        }
    }
    return false;
}

static bool namesSecretDirective(const Slice *words, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (directiveNameIsSecret(words[i])) {
            return true;
        }
    }
    return false;
}

static bool holdsSecret(const Slice *words, size_t count) {
    if (sliceIs(words[0], "hello") || sliceIs(words[0], "migrate")) {
        return hasWord(words, count, "auth") || hasWord(words, count, "auth2");
    }
    if (sliceIs(words[0], "config") || sliceIs(words[0], "sentinel")) {
        return !hasWord(words, count, "get") &&
               (namesSecretDirective(words, count) || hasWord(words, count, "auth-pass") ||
                hasWord(words, count, "sentinel-pass"));
    }
    return sliceIs(words[0], "auth") || (sliceIs(words[0], "acl") && hasWord(words, count, "setuser"));
}

/* Completes command names, also after "help", in the letter case that they were begun in. */
static bool complete(void *context, Slice line, size_t index, Buffer *completion) {
    const Catalog *catalog = &((const Prompt *)context)->catalog;
    size_t skipped = sliceIs(slicePrefix(line, strlen("help ")), "help ") ? strlen("help ") : 0;
    Slice typed = {line.data + skipped, line.length - skipped};
    for (size_t i = 0; i < catalog->count; i++) {
        const CatalogEntry *entry = &catalog->entries[i];
        if (catalogEntryStartsWith(entry, typed) && index-- == 0) {
            bool is_lower = typed.length > 0 && islower((unsigned char)typed.data[0]);
            bufferAppendSlice(completion, line);
            for (const char *letter = entry->name.data + typed.length; *letter != '\0'; letter++) {
                bufferAppendByte(completion, is_lower ? (char)tolower((unsigned char)*letter) : *letter);
            }
            return true;
        }
    }
    return false;
}

static void hint(void *context, Slice line, Buffer *text) {
    const Prompt *prompt = context;
    if (prompt->hides_hints) {
        return;
    }
    const Catalog *catalog = &prompt->catalog;
    Words words = {0};
    size_t skipped;
    const CatalogEntry *entry =
        splitLine(line, &words) ? catalogFind(catalog, words.items, words.count, &skipped) : NULL;
    if (entry != NULL) {
        syntaxAppendRemaining(text, replyField(entry->docs, "arguments"), words.items + skipped,
                              words.count - skipped);
        if (text->length > 0 && line.data[line.length - 1] == ' ') {
            bufferConsume(text, 1);
        }
    }
    wordsFree(&words);
}

static bool moveToServer(Prompt *prompt, Slice host, Slice port_text) {
    int64_t port;
    if (!parseInt64(port_text, &port) || port < 1 || port > UINT16_MAX) {
        puts("The port must be a number from 1 to 65535.");
        return false;
    }
    memFree(prompt->host);
    prompt->host = sliceToText(host);
    catalogFree(&prompt->catalog);
    prompt->wants_catalog = true;
    return sessionConnect(&prompt->session, prompt->host, port);
}

/* The server would queue COMMAND DOCS inside a transaction. */
static void loadCatalogIfMissing(Prompt *prompt) {
    Session *session = &prompt->session;
    if (prompt->catalog.count == 0 && connectionIsOpen(&session->connection) && !session->in_transaction) {
        catalogLoad(&prompt->catalog, &session->connection);
        prompt->wants_catalog = false;
    }
}

static void setPreference(Prompt *prompt, const Slice *words, size_t count) {
    if (count == 2 && sliceIs(words[0], ":set") &&
        (sliceIs(words[1], "hints") || sliceIs(words[1], "nohints"))) {
        prompt->hides_hints = sliceIs(words[1], "nohints");
    } else {
        puts("The preferences are :set hints and :set nohints.");
    }
}

static bool runCommand(Prompt *prompt, const Slice *words, size_t count, int64_t repeat) {
    if (sliceIs(words[0], "quit") || sliceIs(words[0], "exit")) {
        prompt->has_quit = true;
    } else if (sliceIs(words[0], "help") || sliceIs(words[0], "?")) {
        loadCatalogIfMissing(prompt);
        catalogPrintHelp(&prompt->catalog, words + 1, count - 1);
    } else if (words[0].data[0] == ':') {
        setPreference(prompt, words, count);
    } else if (sliceIs(words[0], "clear") && count == 1) {
        fputs("\033[H\033[2J", stdout);
    } else if (sliceIs(words[0], "connect") && count == 3) {
        return moveToServer(prompt, words[1], words[2]);
    } else if (repeat <= 0) {
        puts("The repeat count must be at least 1.");
    } else {
        prompt->wants_catalog |= sliceIs(words[0], "auth") || sliceIs(words[0], "hello");
        return sessionRun(&prompt->session, words, count, repeat);
    }
    return true;
}

/* A line that cannot be split might hold a password, so the history does not get it. */
static bool runLine(Prompt *prompt, Slice line) {
    Words words = {0};
    bool succeeded = true;
    if (!splitLine(line, &words)) {
        puts("Invalid argument(s)");
    } else if (words.count > 0) {
        int64_t repeat;
        size_t start = commandStart(&words, &repeat);
        if (prompt->session.is_interactive && !holdsSecret(words.items + start, words.count - start)) {
            lineHistoryAdd(&prompt->history, line.data);
        }
        succeeded = runCommand(prompt, words.items + start, words.count - start, repeat);
    }
    wordsFree(&words);
    return succeeded;
}

/* The file that the variable names, or else the one in the home folder. Returns false if there is neither. */
static bool findUserFile(const char *variable, const char *name, Buffer *path) {
    const char *chosen = getenv(variable);
    const char *home = getenv("HOME");
    if (chosen != NULL && chosen[0] != '\0') {
        bufferAppendText(path, chosen);
    } else if (home != NULL && home[0] != '\0') {
        bufferPrintf(path, "%s/%s", home, name);
    }
    return path->length > 0;
}

static void openHistory(LineHistory *history) {
    Buffer path = {0};
    if (findUserFile("REDISCLI_HISTFILE", ".redoubt_history", &path)) {
        lineHistoryOpen(history, bufferText(&path));
    }
    bufferFree(&path);
}

static void loadPreferences(Prompt *prompt) {
    Buffer path = {0};
    Buffer text = {0};
    ConfigError ignored;
    if (findUserFile("REDISCLI_RCFILE", ".redisclirc", &path) &&
        textFileRead(bufferText(&path), &text, &ignored)) {
        Slice rest = bufferSlice(&text);
        for (Slice line; textNextLine(&rest, &line);) {
            Words words = {0};
            if (splitLine(line, &words) && words.count > 0) {
                setPreference(prompt, words.items, words.count);
            }
            wordsFree(&words);
        }
    }
    bufferFree(&path);
    bufferFree(&text);
}

static const char *promptText(const Session *session, Buffer *text) {
    if (!connectionIsOpen(&session->connection)) {
        return "not connected> ";
    }
    text->length = 0;
    connectionDescribe(&session->connection, text);
    if (session->connection.endpoint.database != 0) {
        bufferPrintf(text, "[%d]", (int)session->connection.endpoint.database);
    }
    bufferAppendText(text, session->in_transaction ? "(TX)> " : "> ");
    return bufferText(text);
}

static void converse(Prompt *prompt) {
    openHistory(&prompt->history);
    loadPreferences(prompt);
    LineEditor editor = {.history = &prompt->history, .complete = complete, .hint = hint, .context = prompt};
    Buffer text = {0};
    Buffer line = {0};
    while (!prompt->has_quit) {
        if (prompt->wants_catalog) {
            loadCatalogIfMissing(prompt);
        }
        LineOutcome outcome = lineEditorRead(&editor, promptText(&prompt->session, &text), &line);
        prompt->has_quit = outcome == LINE_END_OF_INPUT;
        if (outcome == LINE_ENTERED) {
            runLine(prompt, sliceOf(bufferText(&line)));
        }
    }
    bufferFree(&text);
    bufferFree(&line);
}

/* Stops at the first command whose fate is unknown, because later ones may depend on it. */
static bool runStandardInput(Prompt *prompt) {
    Input input = {.fd = STDIN_FILENO, .name = "standard input"};
    inputBeginText(&input);
    bool succeeded = true;
    for (Slice line; succeeded && !prompt->has_quit && inputNextLine(&input, &line);) {
        succeeded = runLine(prompt, line);
    }
    bufferFree(&input.bytes);
    return succeeded;
}

int runPrompt(const Options *options) {
    Prompt prompt = {.wants_catalog = true};
    bool is_interactive = isatty(STDIN_FILENO);
    bool succeeded = sessionStart(&prompt.session, options, is_interactive);
    if (is_interactive) {
        converse(&prompt);
    } else if (succeeded || prompt.session.awaits_login) {
        succeeded = runStandardInput(&prompt);
    }
    catalogFree(&prompt.catalog);
    lineHistoryFree(&prompt.history);
    return succeeded || is_interactive ? EXIT_SUCCESS : EXIT_FAILURE;
}
