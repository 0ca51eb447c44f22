#include "script/values.h"

#include <stdlib.h>

#include "lua/table.h"
#include "lua/text.h"

typedef struct ReplyReader {
    const ScriptEngine *engine;
    const char *position;
} ReplyReader;

LuaValue scriptWrap(const ScriptEngine *engine, ScriptWord field, LuaValue value) {
    LuaTable *table = luaNewTable(engine->lua, 0, 1);
    luaTableSet(engine->lua, table, engine->words[field], value);
    return luaTableValue(table);
}

static bool isLineBreak(char byte) {
    return byte == '\r' || byte == '\n';
}

LuaValue scriptErrorValue(const ScriptEngine *engine, Slice message) {
    while (message.length > 0 && isLineBreak(message.data[message.length - 1])) {
        message.length--;
    }
    LuaBuilder text = luaBuilderStart(engine->lua);
    if (memchr(message.data, ' ', message.length) == NULL) {
        luaBuilderAddText(text, "ERR ");
    }
    luaBuilderAdd(text, message.data, message.length);
    return scriptWrap(engine, WORD_ERR, luaStringValue(luaBuilderFinish(text)));
}

static Slice readLine(ReplyReader *reader) {
    Slice line = {reader->position, 0};
    while (line.data[line.length] != '\r') {
        line.length++;
    }
    reader->position += line.length + 2;
    return line;
}

static int64_t readInteger(ReplyReader *reader) {
    bool is_negative = *reader->position == '-';
    const char *digit = reader->position + is_negative;
    uint64_t magnitude = 0;
    for (; *digit != '\r'; digit++) {
        magnitude = magnitude * 10 + (uint64_t)(*digit - '0');
    }
    reader->position = digit + 2;
    return (int64_t)(is_negative ? -magnitude : magnitude);
}

static LuaValue stringOf(const ReplyReader *reader, Slice bytes) {
    return luaString(reader->engine->lua, bytes.data, bytes.length);
}

static LuaValue readBulk(ReplyReader *reader, int64_t length) {
    if (length < 0) {
        return LUA_FALSE;
    }
    Slice bytes = {reader->position, (size_t)length};
    reader->position += length + 2;
    return stringOf(reader, bytes);
}

static LuaValue readVerbatim(ReplyReader *reader, int64_t length) {
    const ScriptEngine *engine = reader->engine;
    const int64_t header_length = sizeof "txt:" - 1;
    LuaValue fields =
        scriptWrap(engine, WORD_FORMAT, stringOf(reader, (Slice){reader->position, header_length - 1}));
    reader->position += header_length;
    luaTableSet(engine->lua, luaAsTable(fields), engine->words[WORD_STRING],
                readBulk(reader, length - header_length));
    return scriptWrap(engine, WORD_VERBATIM_STRING, fields);
}

static LuaValue readError(ReplyReader *reader) {
    const ScriptEngine *engine = reader->engine;
    LuaValue error = scriptErrorValue(engine, readLine(reader));
    luaTableSet(engine->lua, luaAsTable(error), engine->words[WORD_IS_COUNTED], LUA_TRUE);
    return error;
}

static LuaValue readValue(ReplyReader *reader);

static LuaValue readArray(ReplyReader *reader, int64_t count) {
    if (count < 0) {
        return LUA_FALSE;
    }
    LuaTable *table = luaNewTable(reader->engine->lua, (size_t)count, 0);
    for (int64_t i = 0; i < count; i++) {
        table->array[i] = readValue(reader);
    }
    return luaTableValue(table);
}

/* `kind` is WORD_MAP or WORD_SET. */
static LuaValue readKeyed(ReplyReader *reader, int64_t count, ScriptWord kind) {
    Lua *lua = reader->engine->lua;
    LuaTable *table = luaNewTable(lua, 0, (size_t)count);
    for (int64_t i = 0; i < count; i++) {
        LuaValue key = readValue(reader);
        luaTableSet(lua, table, key, kind == WORD_MAP ? readValue(reader) : LUA_TRUE);
    }
    return scriptWrap(reader->engine, kind, luaTableValue(table));
}

static LuaValue readValue(ReplyReader *reader) {
    const ScriptEngine *engine = reader->engine;
    switch (*reader->position++) {
    case '$':
        return readBulk(reader, readInteger(reader));
    case ':':
        return luaNumber((double)readInteger(reader));
    case '*':
    case '>':
        return readArray(reader, readInteger(reader));
    case '+':
        return scriptWrap(engine, WORD_OK, stringOf(reader, readLine(reader)));
    case '-':
        return readError(reader);
    case '%':
        return readKeyed(reader, readInteger(reader), WORD_MAP);
    case '~':
        return readKeyed(reader, readInteger(reader), WORD_SET);
    case '#':
        return luaBoolean(readLine(reader).data[0] == 't');
    case ',':
        return scriptWrap(engine, WORD_DOUBLE, luaForeignNumber(strtod(readLine(reader).data, NULL)));
    case '(':
        return scriptWrap(engine, WORD_BIG_NUMBER, stringOf(reader, readLine(reader)));
    case '=':
        return readVerbatim(reader, readInteger(reader));
    case '|':
        readKeyed(reader, readInteger(reader), WORD_MAP); /* attributes, which scripts do not see */
        return readValue(reader);
    default:
        readLine(reader);
        return LUA_NIL;
    }
}

LuaValue scriptValueOfReply(const ScriptEngine *engine, Slice reply) {
    return reply.length > 0 ? readValue(&(ReplyReader){engine, reply.data}) : LUA_NIL;
}
