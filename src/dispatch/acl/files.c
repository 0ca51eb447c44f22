#include "dispatch/acl/files.h"

#include "config/problems.h"
#include "config/text_file.h"
#include "dispatch/acl/users.h"
#include "os/log.h"

/* `words` are a name and its rules. */
static bool declareUser(UserList *list, const Slice *words, size_t count, const char *origin,
                        ConfigError *error) {
    ConfigError cause;
    AclUser *user = userCreate(words[0]);
    if (!usersCheckName(words[0], &cause) || !userApplyDeclaredRules(user, words + 1, count - 1, &cause)) {
        userFree(user);
        return configFail(error, "%s: %s", origin, cause.text);
    }
    userListPut(list, user);
    return true;
}

static bool failAsDuplicate(const char *origin, Slice name, ConfigError *error) {
    return configFail(error, "%s: Duplicate user '%.*s' found", origin, SLICE_FORMAT(name));
}

static bool finishLoad(UserList *list, bool is_loaded) {
    if (is_loaded) {
        usersReplaceAll(list);
    }
    userListFree(list);
    return is_loaded;
}

/* The ACL file has no quoting: a word is whatever stands between spaces. */
static bool loadLine(UserList *list, Slice line, const char *origin, ConfigError *error) {
    bool was_pasted = lineWasPasted(line);
    Slice word;
    if (!nextPastedWord(&line, was_pasted, &word) || word.data[0] == '#') {
        return true;
    }
    bool is_declaration = sliceIs(word, "user");
    Words words = {0};
    while (nextPastedWord(&line, was_pasted, &word) && (words.count == 0 || !sliceIs(word, "#"))) {
        wordsAdd(&words, word);
    }
    bool is_loaded;
    if (!is_declaration || words.count == 0) {
        is_loaded = configFail(error, "%s should start with user keyword followed by the username", origin);
    } else if (userListFind(list, words.items[0]) != NULL) {
        is_loaded = failAsDuplicate(origin, words.items[0], error);
    } else {
        is_loaded = declareUser(list, words.items, words.count, origin, error);
    }
    wordsFree(&words);
    return is_loaded;
}

bool aclLoadFile(ConfigError *error) {
    Buffer text = {0};
    Buffer origin = {0};
    UserList list = {0};
    ConfigProblems problems = {.report = error};
    bool is_read = textFileRead(access_settings.aclfile, &text, error);
    Slice rest = bufferSlice(&text);
    Slice line;
    for (size_t number = 1; is_read && !problems.is_full && textNextLine(&rest, &line); number++) {
        origin.length = 0;
        bufferPrintf(&origin, "%s:%zu", access_settings.aclfile, number);
        ConfigError cause;
        if (!loadLine(&list, line, bufferText(&origin), &cause)) {
            problemsAdd(&problems, cause.text);
        }
    }
    bufferFree(&text);
    bufferFree(&origin);
    return finishLoad(&list, is_read && problems.count == 0);
}

static Slice fileOf(const Declaration *line) {
    const char *colon = strrchr(line->origin, ':');
    return colon != NULL ? (Slice){line->origin, (size_t)(colon - line->origin)} : sliceOf(line->origin);
}

/* A user from another file may be declared anew, as CONFIG REWRITE does with those of included files. */
static bool isDeclaredEarlierInItsFile(const Declarations *declarations, const Declaration *line) {
    for (const Declaration *earlier = declarations->lines; earlier < line; earlier++) {
        if (sliceEquals(earlier->words[0], line->words[0]) && sliceEquals(fileOf(earlier), fileOf(line))) {
            return true;
        }
    }
    return false;
}

static bool loadDeclarations(const Declarations *declarations, ConfigError *error) {
    UserList list = {0};
    ConfigProblems problems = {.report = error};
    for (size_t i = 0; !problems.is_full && i < declarations->count; i++) {
        const Declaration *line = &declarations->lines[i];
        ConfigError cause;
        bool is_duplicate =
            userListFind(&list, line->words[0]) != NULL && isDeclaredEarlierInItsFile(declarations, line);
        if (is_duplicate ? !failAsDuplicate(line->origin, line->words[0], &cause)
                         : !declareUser(&list, line->words, line->count, line->origin, &cause)) {
            problemsAdd(&problems, cause.text);
        }
    }
    return finishLoad(&list, problems.count == 0);
}

bool aclLoadAtStart(ConfigError *error) {
    const Declarations *declarations = &access_settings.user;
    bool has_file = access_settings.aclfile[0] != '\0';
    if (has_file && declarations->count > 0) {
        return configFail(error, "%s: users are declared both here and by aclfile; keep them in one place",
                          declarations->lines[0].origin);
    }
    if (!(has_file ? aclLoadFile(error) : loadDeclarations(declarations, error))) {
        return false;
    }
    if (access_settings.requirepass.length > 0 && aclDefaultUserHasNoPassword()) {
        serverLog(LEVEL_WARNING, "requirepass has no effect: the default user is declared with nopass");
    }
    return true;
}

bool aclSaveFile(ConfigError *error) {
    Buffer text = {0};
    for (size_t i = 0; i < usersAll()->count; i++) {
        bufferAppendText(&text, "user ");
        userDescribe(usersAll()->items[i], &text);
        bufferAppendByte(&text, '\n');
    }
    bool is_saved = textFileWrite(access_settings.aclfile, bufferSlice(&text), error);
    bufferFree(&text);
    return is_saved;
}

static void appendConfigLine(Buffer *lines, Slice description) {
    Slice word;
    for (size_t i = 0; nextBareWord(&description, &word); i++) {
        bufferAppendText(lines, i == 0 ? "" : " ");
        if (i > 0 && word.data[0] == '#') {
            bufferAppendSlice(lines, word);
        } else {
            wordAppend(lines, word);
        }
    }
    bufferAppendByte(lines, '\n');
}

static bool defaultUserWasDeclared(void) {
    for (size_t i = 0; i < access_settings.user.count; i++) {
        if (sliceEquals(access_settings.user.lines[i].words[0], SLICE("default"))) {
            return true;
        }
    }
    return false;
}

/* A default user that requirepass describes fully gets no line, which would override later edits of it. */
void aclWriteConfigLines(Buffer *lines) {
    if (access_settings.aclfile[0] != '\0') {
        return;
    }
    Buffer implied = {0};
    if (!defaultUserWasDeclared()) {
        AclUser *plain = usersCreateDefault();
        userDescribe(plain, &implied);
        userFree(plain);
    }
    Buffer description = {0};
    for (size_t i = 0; i < usersAll()->count; i++) {
        description.length = 0;
        userDescribe(usersAll()->items[i], &description);
        if (!sliceEquals(bufferSlice(&description), bufferSlice(&implied))) {
            appendConfigLine(lines, bufferSlice(&description));
        }
    }
    bufferFree(&implied);
    bufferFree(&description);
}
