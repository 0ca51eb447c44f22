#include "dispatch/help.h"

#include <ctype.h>

#include "dispatch/command.h"
#include "net/reply.h"

static void appendUpperCase(Buffer *out, const char *text) {
    for (; *text != '\0'; text++) {
        bufferAppendByte(out, (char)toupper((unsigned char)*text));
    }
}

/* Leaves out the ":type" of each value. */
static void appendSyntax(Buffer *out, const char *syntax) {
    while (*syntax != '\0') {
        size_t plain = strcspn(syntax, ":");
        bufferAppend(out, syntax, plain);
        syntax += plain;
        syntax += strspn(syntax, ":abcdefghijklmnopqrstuvwxyz-");
    }
}

static void replyLine(Client *client, Buffer *line) {
    replyStatus(client, bufferText(line));
    line->length = 0;
}

void helpCommand(Client *client) {
    const Command *container = client->command->container;
    ReplyMark mark = replyMark(client);
    Buffer line = {0};
    size_t lines = 1;
    appendUpperCase(&line, container->name);
    bufferAppendText(&line, " <subcommand> [argument ...]. The subcommands:");
    replyLine(client, &line);
    for (const Command *command = container->first_subcommand; command != NULL;
         command = command->next_subcommand) {
        appendUpperCase(&line, strchr(command->name, '|') + 1);
        if (command->syntax != NULL && command->syntax[0] != '\0') {
            bufferAppendByte(&line, ' ');
            appendSyntax(&line, command->syntax);
        }
        replyLine(client, &line);
        bufferPrintf(&line, "    %s", command->summary);
        replyLine(client, &line);
        lines += 2;
    }
    replyArrayAt(client, mark, lines);
    bufferFree(&line);
}
