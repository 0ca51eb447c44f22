/* Begins a connection to a host whose name may be slow to resolve, without making the loop wait. */
#pragma once

typedef struct Dial Dial;

/* Gets what socketConnect returned, and its errno. The socket is then the listener's. */
typedef void DialListener(int fd, int error);

/* The arguments are those of socketConnect, and are copied. An address needs no look-up: the listener is then
 * called at once, and the result is NULL. Otherwise the result is good until the listener is called. */
Dial *dialBegin(const char *host, int port, const char *source, DialListener *listener);

/* The listener will not be called. Ignores NULL. */
void dialAbandon(Dial *dial);
