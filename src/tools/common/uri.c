#include "tools/common/uri.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "base/slice.h"
#include "number/number.h"
#include "tools/common/fatal.h"

/* Ends `text` at `mark` and returns what followed, or NULL if there is no mark. */
static char *cutAt(char *mark) {
    if (mark == NULL) {
        return NULL;
    }
    *mark = '\0';
    return mark + 1;
}

static const char *percentDecode(char *text) {
    char *out = text;
    for (const char *in = text; *in != '\0'; in++) {
        if (*in != '%') {
            *out++ = *in;
            continue;
        }
        if (!isxdigit((unsigned char)in[1]) || !isxdigit((unsigned char)in[2])) {
            fatal("Bad URI: %% must be followed by two hexadecimal digits");
        }
        *out++ = (char)strtol((char[]){in[1], in[2], '\0'}, NULL, 16);
        in += 2;
    }
    *out = '\0';
    return text;
}

static void applyNumber(const char *text, const char *what, int64_t limit, int64_t *value) {
    if (text != NULL && text[0] != '\0' &&
        (!parseInt64(sliceOf(text), value) || *value < 0 || *value > limit)) {
        fatal("Bad URI: the %s must be a number from 0 to %lld", what, (long long)limit);
    }
}

/* A single word before the @ is a password. */
static void applyCredentials(char *credentials, Endpoint *endpoint) {
    char *password = cutAt(strchr(credentials, ':'));
    if (password != NULL && credentials[0] != '\0') {
        endpoint->user = percentDecode(credentials);
    }
    endpoint->password = percentDecode(password != NULL ? password : credentials);
}

static void applyAddress(char *host, Endpoint *endpoint) {
    applyNumber(cutAt(strchr(host, '/')), "database", INT32_MAX, &endpoint->database);
    char *after_host = host;
    if (host[0] == '[') {
        after_host = cutAt(strchr(++host, ']'));
        if (after_host == NULL) {
            fatal("Bad URI: the IPv6 address lacks its ]");
        }
    }
    applyNumber(cutAt(strchr(after_host, ':')), "port", UINT16_MAX, &endpoint->port);
    if (host[0] != '\0') {
        endpoint->host = host;
    }
}

void uriApply(const char *uri, Endpoint *endpoint) {
    static const char scheme[] = "redis://";
    if (strncasecmp(uri, "rediss://", strlen("rediss://")) == 0) {
        fatal("rediss:// is not supported: Redoubt has no TLS. Use a tunnel, as docs/encryption.md shows");
    }
    if (strncasecmp(uri, scheme, strlen(scheme)) != 0) {
        fatal("Bad URI: it must begin with %s", scheme);
    }
    char *rest = sliceToText(sliceOf(uri + strlen(scheme)));
    char *address = cutAt(strrchr(rest, '@'));
    if (address != NULL) {
        applyCredentials(rest, endpoint);
    }
    applyAddress(address != NULL ? address : rest, endpoint);
}
