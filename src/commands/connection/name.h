#pragma once

#include "net/client.h"

/* Names appear in CLIENT LIST, whose fields are separated by spaces. */
bool isPlainWord(Slice text);

/* Replies with the error if a client cannot have this name. */
bool checkClientName(Client *client, Slice name);

/* Replaces an owned text; an empty one becomes NULL. */
void replaceText(Client *client, char **text, Slice value);
