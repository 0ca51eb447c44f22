#include "script/result.h"

#include "config/settings/script.h"
#include "lua/native.h"
#include "lua/table.h"
#include "lua/text.h"
#include "net/reply.h"
#include "resp/encode.h"

enum {
    MAX_DEPTH = 2000,
    LEAST_ELEMENT_BYTES = 4,
};

/* A table is an array, unless it has one of the special fields with a value of the right type. */
typedef struct Shape {
    ScriptWord field; /* WORD_COUNT for an array */
    LuaValue value;
} Shape;

static LuaValue fieldOf(const ScriptRun *run, LuaValue table, ScriptWord name) {
    return luaTableGet(luaAsTable(table), run->script->engine->words[name]);
}

static bool fitsField(const ScriptRun *run, ScriptWord field, LuaValue value) {
    switch (field) {
    case WORD_DOUBLE:
        return luaIsNumber(value);
    case WORD_MAP:
    case WORD_SET:
        return luaIsTable(value);
    case WORD_VERBATIM_STRING:
        return luaIsTable(value) && luaIsString(fieldOf(run, value, WORD_FORMAT)) &&
               luaIsString(fieldOf(run, value, WORD_STRING));
    default:
        return luaIsString(value);
    }
}

static Shape shapeOf(const ScriptRun *run, LuaValue table) {
    static const ScriptWord special_fields[] = {
        WORD_ERR, WORD_OK, WORD_DOUBLE, WORD_BIG_NUMBER, WORD_VERBATIM_STRING, WORD_MAP, WORD_SET,
    };
    for (size_t i = 0;
         i < sizeof special_fields / sizeof *special_fields && luaAsTable(table)->entry_count > 0; i++) {
        LuaValue value = fieldOf(run, table, special_fields[i]);
        if (fitsField(run, special_fields[i], value)) {
            return (Shape){special_fields[i], value};
        }
    }
    return (Shape){WORD_COUNT, table};
}

/* An array ends at its first nil. A set has its keys, and a map its keys and values. */
static void visitElements(Shape shape, void (*visit)(void *context, LuaValue element), void *context) {
    const LuaTable *table = luaAsTable(shape.value);
    if (shape.field == WORD_COUNT) {
        for (int64_t i = 1; !luaIsNil(luaTableGetAt(table, i)); i++) {
            visit(context, luaTableGetAt(table, i));
        }
        return;
    }
    LuaEntry pair;
    for (size_t cursor = 0; luaTableNext(table, &cursor, &pair);) {
        visit(context, pair.key);
        if (shape.field == WORD_MAP) {
            visit(context, pair.value);
        }
    }
}

static bool isAggregate(Shape shape) {
    return shape.field == WORD_COUNT || shape.field == WORD_MAP || shape.field == WORD_SET;
}

/* ---- Measuring. Tables can hold themselves, or one table many times, so a small result can be endless. ----
 */

typedef struct Survey {
    const ScriptRun *run;
    size_t room;
    int depth;
} Survey;

static void surveyValue(void *context, LuaValue value) {
    Survey *survey = context;
    Lua *lua = survey->run->script->engine->lua;
    size_t size = LEAST_ELEMENT_BYTES + (luaIsString(value) ? luaAsString(value)->length : 0);
    if (size > survey->room) {
        luaThrow(lua, luaCString(lua, "the script's reply is larger than script-max-memory"));
    }
    survey->room -= size;
    if (!luaIsTable(value)) {
        return;
    }
    if (++survey->depth > MAX_DEPTH) {
        luaThrow(lua, luaCString(lua, "reached lua stack limit"));
    }
    Shape shape = shapeOf(survey->run, value);
    if (isAggregate(shape)) {
        luaSpend(lua, 1 + (size_t)luaAsTable(shape.value)->array_size + luaAsTable(shape.value)->entry_count);
        visitElements(shape, surveyValue, survey);
    } else if (shape.field == WORD_VERBATIM_STRING) {
        surveyValue(survey, fieldOf(survey->run, shape.value, WORD_STRING));
    } else {
        surveyValue(survey, shape.value);
    }
    survey->depth--;
}

/* ---- Replying ---- */

static void countElement(void *count, LuaValue element) {
    (void)element;
    ++*(size_t *)count;
}

static void appendAsLine(Buffer *out, Slice text) {
    for (size_t i = 0; i < text.length; i++) {
        bufferAppendByte(out, (char)(text.data[i] == '\r' || text.data[i] == '\n' ? ' ' : text.data[i]));
    }
}

static void replyBigNumber(Client *client, Slice digits) {
    Buffer reply = {0};
    if (client->protocol == 3) {
        bufferAppendByte(&reply, '(');
    } else {
        respAppendHeader(&reply, '$', (int64_t)digits.length);
    }
    appendAsLine(&reply, digits);
    bufferAppendText(&reply, "\r\n");
    replyRaw(client, bufferSlice(&reply));
    bufferFree(&reply);
}

static void replyFormattedText(Client *client, const char *format, Slice text) {
    if (client->protocol == 2) {
        replyBulk(client, text);
        return;
    }
    Buffer header = {0};
    bufferPrintf(&header, "=%zu\r\n%-3.3s:", text.length + strlen("txt:"), format);
    replyRaw(client, bufferSlice(&header));
    replyRaw(client, text);
    replyRaw(client, SLICE("\r\n"));
    bufferFree(&header);
}

void scriptReplyWithError(Client *caller, Slice message, bool is_counted) {
    if (is_counted) {
        replyCountedError(caller, message);
    } else {
        replyErrorSlice(caller, message);
    }
}

static void replyValue(void *context, LuaValue value);

static void replyAggregate(const ScriptRun *run, Shape shape) {
    size_t count = 0;
    visitElements(shape, countElement, &count);
    if (shape.field == WORD_MAP) {
        replyMap(run->caller, count / 2);
    } else if (shape.field == WORD_SET) {
        replySet(run->caller, count);
    } else {
        replyArray(run->caller, count);
    }
    visitElements(shape, replyValue, (void *)run);
}

static void replyTable(const ScriptRun *run, LuaValue table) {
    Client *client = run->caller;
    Shape shape = shapeOf(run, table);
    switch (shape.field) {
    case WORD_ERR:
        scriptReplyWithError(client, sliceOf(luaAsString(shape.value)->bytes),
                             engineErrorIsCounted(run->script->engine, table));
        break;
    case WORD_OK:
        replyStatus(client, luaAsString(shape.value)->bytes);
        break;
    case WORD_DOUBLE:
        replyDouble(client, luaAsNumber(shape.value));
        break;
    case WORD_BIG_NUMBER:
        replyBigNumber(client, sliceOfLuaString(luaAsString(shape.value)));
        break;
    case WORD_VERBATIM_STRING:
        replyFormattedText(client, luaAsString(fieldOf(run, shape.value, WORD_FORMAT))->bytes,
                           sliceOfLuaString(luaAsString(fieldOf(run, shape.value, WORD_STRING))));
        break;
    default:
        replyAggregate(run, shape);
        break;
    }
}

static void replyValue(void *context, LuaValue value) {
    const ScriptRun *run = context;
    if (clientIsClosing(run->caller)) {
        return;
    }
    if (luaIsNumber(value)) {
        replyInteger(run->caller, luaTruncate(luaAsNumber(value)));
    } else if (luaIsString(value)) {
        replyBulk(run->caller, sliceOfLuaString(luaAsString(value)));
    } else if (luaIsTable(value)) {
        replyTable(run, value);
    } else if (luaIsBoolean(value) && run->client->protocol == 3) {
        replyBool(run->caller, luaIsTruthy(value));
    } else if (luaIdentical(value, LUA_TRUE)) {
        replyInteger(run->caller, 1);
    } else {
        replyNull(run->caller);
    }
}

void scriptReplyWithResult(const ScriptRun *run, LuaValue result) {
    if (luaIsTable(result)) {
        size_t limit = script_settings.script_max_memory;
        surveyValue(&(Survey){.run = run, .room = limit > 0 ? limit : SIZE_MAX}, result);
    }
    replyValue((void *)run, result);
}
