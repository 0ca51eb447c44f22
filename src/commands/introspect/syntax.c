/* Turns a command's `syntax` text into the argument tree of COMMAND DOCS.
 *
 *     choice   = sequence ("|" sequence)*
 *     sequence = item*
 *     item     = ("[" choice "]" | "<" choice ">" | TOKEN value? | TOKEN "<" choice ">" | value) "..."?
 */
#include <ctype.h>

#include "alloc/alloc.h"
#include "commands/introspect/describe.h"
#include "net/reply.h"

typedef struct Argument {
    Slice name;
    Slice type;
    Slice token;
    bool is_optional;
    bool is_multiple;
    bool repeats_token;
    struct Argument *children;
    struct Argument *next;
} Argument;

typedef struct Parser {
    const char *at;
    Argument *unused; /* enough for the text: each byte gives at most two */
} Parser;

static Argument *parseChoice(Parser *parser);

static char peek(Parser *parser) {
    parser->at += strspn(parser->at, " ");
    return *parser->at;
}

static Slice readWord(Parser *parser) {
    Slice word = {parser->at, strcspn(parser->at, " []<>|.:")};
    /* A stray byte becomes a word, so that parsing always ends. */
    word.length += word.length == 0 && *parser->at != '\0';
    parser->at += word.length;
    return word;
}

static Argument *create(Parser *parser, Slice name, Slice type) {
    Argument *argument = parser->unused++;
    *argument = (Argument){.name = name, .type = type};
    return argument;
}

static Argument *parseValue(Parser *parser) {
    Slice name = readWord(parser);
    Slice type = sliceIs(name, "key") ? SLICE("key") : SLICE("string");
    if (*parser->at == ':') {
        parser->at++;
        type = readWord(parser);
    }
    return create(parser, name, type);
}

static Argument *parseGroup(Parser *parser) {
    parser->at++;
    Argument *inside = parseChoice(parser);
    parser->at += peek(parser) != '\0';
    return inside;
}

static Argument *parseToken(Parser *parser) {
    Slice token = readWord(parser);
    char next = peek(parser);
    if (!islower((unsigned char)next) && next != '<') {
        Argument *alone = create(parser, token, SLICE("pure-token"));
        alone->token = token;
        return alone;
    }
    Argument *taken = next == '<' ? parseGroup(parser) : parseValue(parser);
    if (taken->token.length > 0) {
        Argument *block = create(parser, token, SLICE("block"));
        block->children = taken;
        taken = block;
    }
    taken->token = token;
    return taken;
}

static Argument *parseItem(Parser *parser) {
    char first = peek(parser);
    bool is_group = first == '[' || first == '<';
    Argument *item;
    if (is_group) {
        item = parseGroup(parser);
        item->is_optional |= first == '[';
    } else {
        item = islower((unsigned char)first) ? parseValue(parser) : parseToken(parser);
    }
    if (strncmp(parser->at, "...", 3) == 0) {
        parser->at += 3;
        item->is_multiple = true;
        item->repeats_token = is_group && item->token.length > 0;
    }
    return item;
}

static Argument *parseSequence(Parser *parser) {
    Argument *first = NULL;
    for (Argument **end = &first; peek(parser) != '\0' && strchr("]>|", *parser->at) == NULL;
         end = &(*end)->next) {
        *end = parseItem(parser);
    }
    return first != NULL ? first : create(parser, SLICE("empty"), SLICE("string"));
}

/* One argument for a list of them: itself, or a parent of the given type. */
static Argument *gather(Parser *parser, Argument *list, Slice type) {
    if (list->next == NULL) {
        return list;
    }
    Argument *parent = create(parser, list->name, type);
    parent->children = list;
    return parent;
}

static Argument *parseChoice(Parser *parser) {
    Argument *first = gather(parser, parseSequence(parser), SLICE("block"));
    for (Argument *last = first; peek(parser) == '|'; last = last->next) {
        parser->at++;
        last->next = gather(parser, parseSequence(parser), SLICE("block"));
    }
    return gather(parser, first, SLICE("oneof"));
}

typedef struct Writer {
    Client *client;
    const Command *command;
    size_t keys_seen;
} Writer;

static size_t addSlice(Client *client, const char *name, Slice value) {
    replyBulkText(client, name);
    replyBulk(client, value);
    return 1;
}

static size_t addName(Client *client, const char *field, Slice name) {
    char *lower = sliceToText(name);
    for (char *at = lower; *at != '\0'; at++) {
        *at = (char)tolower((unsigned char)*at);
    }
    addSlice(client, field, sliceOf(lower));
    memFree(lower);
    return 1;
}

static size_t addFlags(Client *client, const Argument *argument) {
    size_t count = (size_t)argument->is_optional + argument->is_multiple + argument->repeats_token;
    if (count == 0) {
        return 0;
    }
    replyBulkText(client, "flags");
    replySet(client, count);
    if (argument->is_optional) {
        replyStatus(client, "optional");
    }
    if (argument->is_multiple) {
        replyStatus(client, "multiple");
    }
    if (argument->repeats_token) {
        replyStatus(client, "multiple_token");
    }
    return 1;
}

/* Keys take the command's specs in order, and the last spec serves any that remain. */
static size_t addKeySpecIndex(Writer *writer) {
    size_t index = writer->keys_seen;
    if (index + 1 < COMMAND_KEY_SPECS && writer->command->keys[index + 1].flags != 0) {
        writer->keys_seen++;
    }
    replyBulkText(writer->client, "key_spec_index");
    replyInteger(writer->client, (int64_t)index);
    return 1;
}

static void writeList(Writer *writer, const Argument *list) {
    Client *client = writer->client;
    ReplyMark list_mark = replyMark(client);
    size_t count = 0;
    for (const Argument *argument = list; argument != NULL; argument = argument->next, count++) {
        ReplyMark mark = replyMark(client);
        size_t pairs = addName(client, "name", argument->name);
        pairs += addSlice(client, "type", argument->type);
        pairs += argument->children == NULL ? addName(client, "display_text", argument->name) : 0;
        pairs += sliceIs(argument->type, "key") ? addKeySpecIndex(writer) : 0;
        pairs += argument->token.length > 0 ? addSlice(client, "token", argument->token) : 0;
        pairs += addFlags(client, argument);
        if (argument->children != NULL) {
            replyBulkText(client, "arguments");
            writeList(writer, argument->children);
            pairs++;
        }
        replyMapAt(client, mark, pairs);
    }
    replyArrayAt(client, list_mark, count);
}

void replyArguments(Client *client, const Command *command) {
    Argument *storage = memAlloc((strlen(command->syntax) + 1) * 2 * sizeof(Argument));
    Parser parser = {command->syntax, storage};
    const Argument *whole = parseChoice(&parser);
    bool is_plain_sequence = sliceIs(whole->type, "block") && !whole->is_optional && !whole->is_multiple &&
                             whole->token.length == 0;
    writeList(&(Writer){client, command, 0}, is_plain_sequence ? whole->children : whole);
    memFree(storage);
}
