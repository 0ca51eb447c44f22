#include "check.h"
#include "config/change.h"
#include "config/settings/access.h"
#include "config/settings/memory.h"
#include "config/settings/net.h"
#include "config/words.h"

static ConfigError error;

static bool load(Slice text) {
    configSetDefaults();
    return configLoadText(text, "test.conf", &error);
}

static void checkValue(const char *name, const char *expected) {
    static Buffer value;
    const Directive *directive = directiveFind(sliceOf(name));
    value.length = 0;
    directive->type->format(directive, &value);
    CHECK_STRING(bufferText(&value), expected);
}

static void checkLoads(const char *text, const char *name, const char *expected) {
    CHECK_THAT(load(sliceOf(text)), "%s", error.text);
    checkValue(name, expected);
}

static void checkRefused(const char *text, const char *message) {
    CHECK(!load(sliceOf(text)));
    CHECK_STRING(error.text, message);
}

static void everyValueReadsBackAsItIsPrinted(void) {
    configSetDefaults();
    for (size_t i = 0; i < directiveCount(); i++) {
        const Directive *directive = directiveAt(i);
        CHECK_THAT(directiveFind(sliceOf(directive->name)) == directive, "%s is there twice",
                   directive->name);
        Buffer value = {0};
        directive->type->format(directive, &value);
        CHECK_THAT(directiveSetText(directive, bufferSlice(&value), &error), "%s", directive->name);
        CHECK(directiveHasValue(directive, bufferSlice(&value)));
        bufferFree(&value);
    }
}

static void savedFormsReadAsTheCleanFile(void) {
    static const char *const forms[] = {
        "hz 5\nport 7000\n",
        "\xef\xbb\xbfhz 5\nport 7000\n",
        "hz 5\r\nport 7000\r\n",
        "hz 5\rport 7000",
        "HZ\t5\n  Port \t 7000  ",
        "hz 5 # don't\nport 7000 #x",
        "hz\xc2\xa0\x35\nport 7000\xc2\xa0",
        "hz\xa0\x35\nport \"7000\"",
        "# it's\n\nhz '5'\nport 7000",
    };
    for (size_t i = 0; i < sizeof(forms) / sizeof(forms[0]); i++) {
        checkLoads(forms[i], "port", "7000");
        checkValue("hz", "5");
    }
}

static void wideEncodingsAreDecoded(void) {
    CHECK(load(SLICE("\xff\xfeh\0z\0 \0007\0")));
    checkValue("hz", "7");
    CHECK(load(SLICE("\0h\0z\0 \0008")));
    checkValue("hz", "8");
    CHECK(load(SLICE("\xfe\xff\0p\0i\0d\0f\0i\0l\0e\0 \0\xe9\xd8\x3d\xde\x00")));
    checkValue("pidfile", "\xc3\xa9\xf0\x9f\x98\x80");
    CHECK(!load(SLICE("\xff\xfeh\0z")));
    CHECK_STRING(error.text, "test.conf: damaged UTF-16 text; save it as UTF-8");
}

static void valuesKeepTheirOddCharacters(void) {
    checkLoads("requirepass a#b", "requirepass", "a#b");
    checkLoads("requirepass #ab # the password", "requirepass", "#ab");
    checkLoads("requirepass \"a # b\" # c", "requirepass", "a # b");
    checkLoads("requirepass x\xc2\xa0y", "requirepass", "x\xc2\xa0y");
    checkLoads("requirepass voil\xc3\xa0", "requirepass", "voil\xc3\xa0");
    checkLoads("requirepass \"\\x41\\n\\\"\\q\"", "requirepass", "A\n\"q");
    checkLoads("requirepass 'it\\'s\\n'", "requirepass", "it's\\n");
    CHECK(load(SLICE("user a on #12ab -get # a comment\nrename-command GET #x # another")));
    CHECK_EQUAL(access_settings.user.lines[0].count, 4);
    CHECK(sliceEquals(access_settings.rename_command.lines[0].words[1], SLICE("#x")));
}

static void unitsAndListsAreRead(void) {
    checkLoads("maxmemory 2GB", "maxmemory", "2147483648");
    checkLoads("maxmemory 2k", "maxmemory", "2000");
    checkLoads("save 1 2\nsave 3 4 5 6", "save", "1 2 3 4 5 6");
    checkLoads("save 1 2\nsave \"\"", "save", "");
    checkLoads("slaveof example.com 1", "replicaof", "example.com 1");
    checkLoads("notify-keyspace-events mEKA", "notify-keyspace-events", "AKEm");
    checkLoads("client-output-buffer-limit replica 1kb 2 3", "client-output-buffer-limit",
               "normal 0 0 0 slave 1024 2 3 pubsub 33554432 8388608 60");
}

static void errorsNameTheLineAndTheCause(void) {
    checkRefused("\r\napendonly yes",
                 "test.conf:2: unknown directive \"apendonly\"; did you mean \"appendonly\"?");
    checkRefused("requirepass=secret", "test.conf:1: write a space, not '=', after 'requirepass'");
    checkRefused("requirepass:secret", "test.conf:1: write a space, not ':', after 'requirepass'");
    checkRefused("include=other.conf", "test.conf:1: write a space, not '=', after 'include'");
    checkRefused("requirepass\"secret\"",
                 "test.conf:1: unknown directive that begins with \"requirepass\"; is a space missing?");
    checkRefused("maxmemory.policy noeviction",
                 "test.conf:1: unknown directive \"maxmemory.policy\"; did you mean \"maxmemory-policy\"?");
    checkRefused(";requirepas,secret",
                 "test.conf:1: unknown directive \";requirepas\"; did you mean \"requirepass\"?");
    checkRefused("requirepass two words", "test.conf:1: requirepass: wrong number of arguments");
    checkRefused("requirepass \"open", "test.conf:1: unbalanced quotes");
    checkRefused("port 65536", "test.conf:1: port: argument must be between 0 and 65535 inclusive");
    checkRefused("maxmemory 99999999999gb", "test.conf:1: maxmemory: argument must be a memory value");
    checkRefused("cluster-enabled yes", "test.conf:1: cluster-enabled: Redoubt has no cluster mode");
    checkRefused("loadmodule a.so", "test.conf:1: loadmodule: Redoubt has no module API");
    checkRefused("dir /no/such", "test.conf:1: dir: cannot enter '/no/such': No such file or directory");
}

static void flagsAreRead(void) {
    char *arguments[] = {"--port 1", "--save", "--requirepass", "--odd", "--bind", "::1", "-10.0.0.1"};
    configSetDefaults();
    CHECK(configLoadArguments(7, arguments, &error));
    checkValue("port", "1");
    checkValue("save", "");
    checkValue("requirepass", "--odd");
    checkValue("bind", "::1 -10.0.0.1");
}

static void anyWordSurvivesQuoting(void) {
    static const char awkward[] = "a #\"'\\\n\r\t\0\xa0\xc2x";
    for (int round = 0; round < 5000; round++) {
        char bytes[6];
        Slice word = {bytes, checkRandomBelow(sizeof(bytes))};
        for (size_t i = 0; i < word.length; i++) {
            bytes[i] = awkward[checkRandomBelow(sizeof(awkward) - 1)];
        }
        Buffer line = {0};
        bufferAppendText(&line, "requirepass ");
        wordAppend(&line, word);
        CHECK_THAT(load(bufferSlice(&line)), "%s", bufferText(&line));
        CHECK(sliceEquals(access_settings.requirepass, word));
        bufferFree(&line);
    }
}

static Buffer calls;

#define NOTING(name)                                                                                         \
    static void name(void) {                                                                                 \
        bufferAppendText(&calls, #name " ");                                                                 \
    }

NOTING(commitPort)
NOTING(abandonPort)
NOTING(commitHz)
NOTING(abandonHz)
NOTING(effect)

static bool preparePort(ConfigError *refusal) {
    bufferAppendText(&calls, "preparePort ");
    return net_settings.port != 13 || configFail(refusal, "unlucky");
}

static bool prepareHz(ConfigError *refusal) {
    (void)refusal;
    bufferAppendText(&calls, "prepareHz ");
    return true;
}

static void nothingTakesEffectUntilAllIsPrepared(void) {
    static const ConfigPreparation hz = {prepareHz, commitHz, abandonHz};
    static const ConfigPreparation port = {preparePort, commitPort, abandonPort};
    configSetDefaults();
    configOnChange("maxmemory", effect);
    configOnChange("hz", effect);
    configOnRefusableChange("hz", &hz);
    configOnRefusableChange("port", &port);
    ConfigChange changes[] = {{directiveFind(SLICE("maxmemory")), SLICE("1mb")},
                              {directiveFind(SLICE("port")), SLICE("13")},
                              {directiveFind(SLICE("hz")), SLICE("20")}};
    size_t culprit;
    CHECK(!configApply(changes, 3, &culprit, &error));
    CHECK_EQUAL(culprit, 1);
    CHECK_STRING(error.text, "unlucky");
    CHECK_EQUAL(memory_settings.maxmemory, 0);
    CHECK_STRING(bufferText(&calls), "prepareHz preparePort abandonHz ");
    calls.length = 0;
    changes[1].value = SLICE("14");
    CHECK(configApply(changes, 3, &culprit, &error));
    CHECK_EQUAL(memory_settings.maxmemory, 1 << 20);
    CHECK_STRING(bufferText(&calls), "prepareHz preparePort commitHz commitPort effect ");
    bufferFree(&calls);
}

int main(void) {
    RUN_TEST(everyValueReadsBackAsItIsPrinted);
    RUN_TEST(savedFormsReadAsTheCleanFile);
    RUN_TEST(wideEncodingsAreDecoded);
    RUN_TEST(valuesKeepTheirOddCharacters);
    RUN_TEST(unitsAndListsAreRead);
    RUN_TEST(errorsNameTheLineAndTheCause);
    RUN_TEST(flagsAreRead);
    RUN_TEST(anyWordSurvivesQuoting);
    RUN_TEST(nothingTakesEffectUntilAllIsPrepared);
    return checkSummary();
}
