/* A command's declaration, in the shapes of COMMAND INFO and COMMAND DOCS. */
#pragma once

#include "dispatch/command.h"

void replyCommandInfo(Client *client, const Command *command);
void replyCommandDocs(Client *client, const Command *command);
void replyKeyFlags(Client *client, unsigned flags);

/* The "arguments" of COMMAND DOCS, from the command's syntax, which is not empty. */
void replyArguments(Client *client, const Command *command);
