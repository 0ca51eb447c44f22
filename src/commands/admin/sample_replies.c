#include "commands/admin/sample_replies.h"

#include "base/count_of.h"
#include "net/reply.h"

typedef struct Sample {
    const char *type;
    const char *resp2; /* NULL if RESP2 has nothing like it */
    const char *resp3; /* NULL if it is the same */
    const char *push;  /* follows the reply */
} Sample;

#define BIG_NUMBER "1234567999999999999999999999999999999\r\n"
#define THREE_NUMBERS "3\r\n:0\r\n:1\r\n:2\r\n"
#define AFTER_ATTRIBUTE "$39\r\nSome real reply following the attribute\r\n"
#define VERBATIM "This is a verbatim\nstring\r\n"

static const Sample samples[] = {
    {"string", .resp2 = "$11\r\nHello World\r\n"},
    {"integer", .resp2 = ":12345\r\n"},
    {"double", .resp2 = "$5\r\n3.141\r\n", .resp3 = ",3.141\r\n"},
    {"bignum", .resp2 = "$37\r\n" BIG_NUMBER, .resp3 = "(" BIG_NUMBER},
    {"null", .resp2 = "$-1\r\n", .resp3 = "_\r\n"},
    {"array", .resp2 = "*" THREE_NUMBERS},
    {"set", .resp2 = "*" THREE_NUMBERS, .resp3 = "~" THREE_NUMBERS},
    {"map", .resp2 = "*6\r\n:0\r\n:0\r\n:1\r\n:1\r\n:2\r\n:0\r\n",
     .resp3 = "%3\r\n:0\r\n#f\r\n:1\r\n#t\r\n:2\r\n#f\r\n"},
    {"attrib", .resp2 = AFTER_ATTRIBUTE,
     .resp3 = "|1\r\n$14\r\nkey-popularity\r\n*2\r\n$7\r\nkey:123\r\n:90\r\n" AFTER_ATTRIBUTE},
    {"push", .resp3 = "$40\r\nSome real reply following the push reply\r\n",
     .push = ">2\r\n$16\r\nserver-cpu-usage\r\n:42\r\n"},
    {"verbatim", .resp2 = "$25\r\n" VERBATIM, .resp3 = "=29\r\ntxt:" VERBATIM},
    {"true", .resp2 = ":1\r\n", .resp3 = "#t\r\n"},
    {"false", .resp2 = ":0\r\n", .resp3 = "#f\r\n"},
};

static void replySample(Client *client, const Sample *sample) {
    const char *reply = client->protocol == 3 && sample->resp3 != NULL ? sample->resp3 : sample->resp2;
    if (reply == NULL) {
        replyError(client, "ERR RESP2 is not supported by this command");
        return;
    }
    replyRaw(client, sliceOf(reply));
    if (sample->push != NULL) {
        replyOutOfBand(client, sliceOf(sample->push));
    }
}

void debugProtocolCommand(Client *client) {
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        if (sliceIs(client->argv[2], samples[i].type)) {
            replySample(client, &samples[i]);
            return;
        }
    }
    replyError(client, "ERR Wrong protocol type name. Please use one of the following: "
                       "string|integer|double|bignum|null|array|set|map|attrib|push|verbatim|true|false");
}
