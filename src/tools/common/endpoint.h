/* The flags that name a server and log in to it. */
#pragma once

#include "tools/common/flags.h"

/* Where to connect, and the state to put a new connection in. */
typedef struct Endpoint {
    const char *host;
    int64_t port;
    int preferred_family; /* AF_INET, AF_INET6, or 0 for neither */
    const char *socket_path;
    double timeout_seconds;
    const char *user;
    const char *password;
    bool asks_for_password;
    bool hides_password_warning;
    int64_t database;
    int protocol;
} Endpoint;

extern const Endpoint default_endpoint;
extern const FlagTable endpoint_flags;

/* After the flags: asks for the password, takes it from the environment, or warns that it can be seen. */
void endpointSettlePassword(Endpoint *endpoint);
