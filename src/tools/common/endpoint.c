#include "tools/common/endpoint.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "base/count_of.h"
#include "lineedit/lineedit.h"
#include "tools/common/fatal.h"
#include "tools/common/uri.h"

const Endpoint default_endpoint = {.host = "127.0.0.1", .port = 6379};

static bool parseUri(const char *text, void *endpoint) {
    uriApply(text, endpoint);
    return true;
}

#define FIELD(name) .field = offsetof(Endpoint, name)

static const Flag flags[] = {
    {"-h", "HOST", "The server's host (default: 127.0.0.1).", FLAG_TEXT, FIELD(host)},
    {"-p", "PORT", "Its port (default: 6379).", FLAG_INTEGER, FIELD(port), 1, UINT16_MAX},
    {"-s", "PATH", "Its unix socket, in place of host and port.", FLAG_TEXT, FIELD(socket_path)},
    {"-u", "URI", "redis://[[USER]:PASSWORD@]HOST[:PORT][/DB]", FLAG_PARSED, .parse = parseUri},
    {"-t", "SECONDS", "Give up connecting after this long.", FLAG_SECONDS, FIELD(timeout_seconds)},
    {"-a", "PASSWORD", "The password. REDISCLI_AUTH hides it better.", FLAG_TEXT, FIELD(password)},
    {"--pass", "PASSWORD", NULL, FLAG_TEXT, FIELD(password)},
    {"--user", "NAME", "The ACL user.", FLAG_TEXT, FIELD(user)},
    {"--askpass", NULL, "Ask for the password.", FLAG_SWITCH, FIELD(asks_for_password)},
    {"--no-auth-warning", NULL, "Do not warn about -a.", FLAG_SWITCH, FIELD(hides_password_warning)},
    {"-4", NULL, "Try the host's IPv4 addresses first.", FLAG_CHOICE, FIELD(preferred_family), AF_INET},
    {"-6", NULL, "Try the host's IPv6 addresses first.", FLAG_CHOICE, FIELD(preferred_family), AF_INET6},
};

const FlagTable endpoint_flags = {flags, COUNT_OF(flags)};

void endpointSettlePassword(Endpoint *endpoint) {
    static Buffer typed;
    if (endpoint->password == NULL) {
        endpoint->password = getenv("REDISCLI_AUTH");
    } else if (!endpoint->hides_password_warning) {
        fputs("Warning: other users of this machine can see a password given with -a or -u.\n", stderr);
    }
    if (endpoint->asks_for_password) {
        if (lineEditorRead(&(LineEditor){.hides_input = true}, "Password: ", &typed) != LINE_ENTERED) {
            fatal("No password was given");
        }
        endpoint->password = bufferText(&typed);
    }
}
