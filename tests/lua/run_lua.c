/* Runs Lua files on our interpreter, with a `print`, for comparison with another one.
 *
 * usage: run-lua [--collect-always] FILE...   (each file gets a new interpreter) */
#include "lua/libraries.h"
#include "lua/native.h"
#include "lua/table.h"
#include "lua/text.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MEMORY_LIMIT = 512 << 20
};

typedef struct {
    const char *path;
    FILE *file;
} Program;

static int print(Lua *lua) {
    for (int i = 1; i <= luaArgumentCount(lua); i++) {
        luaPush(lua, luaBoundValues(lua)[0]);
        luaPush(lua, luaArgument(lua, i));
        luaCall(lua, 1, 1);
        const LuaString *text = luaToString(lua, luaPop(lua));
        if (text == NULL) {
            luaError(lua, "'tostring' must return a string to 'print'");
        }
        printf("%s%s", i > 1 ? "\t" : "", text->bytes);
    }
    putchar('\n');
    return 0;
}

static void runProgram(Lua *lua, void *context) {
    const Program *program = context;
    luaOpenAll(lua);
    luaExportBound(lua, luaGlobals(lua), (LuaExport){"print", print},
                   luaTableGetField(lua, luaGlobals(lua), "tostring"));
    LuaBuilder text = luaBuilderStart(lua);
    char block[4096];
    for (size_t length = 0; (length = fread(block, 1, sizeof block, program->file)) > 0;) {
        luaBuilderAdd(text, block, length);
    }
    const LuaString *source = luaBuilderFinish(text);
    luaPush(lua, luaCompile(lua, source->bytes, source->length, luaFormat(lua, "@%s", program->path)));
    luaCall(lua, 0, 0);
}

static bool runFile(const char *path, const LuaOptions *options) {
    Program program = {path, fopen(path, "rb")};
    if (program.file == NULL) {
        perror(path);
        return false;
    }
    Lua *lua = luaCreate(options);
    luaLimitGrowth(lua, MEMORY_LIMIT);
    LuaFailure failure;
    bool succeeded = luaProtect(lua, runProgram, &program, &failure);
    if (!succeeded) {
        (void)fprintf(stderr, "%s\n",
                      luaIsString(failure.value) ? luaAsString(failure.value)->bytes
                                                 : luaTypeName(failure.value));
    }
    luaDestroy(lua);
    (void)fclose(program.file);
    return succeeded;
}

int main(int argc, char **argv) {
    LuaOptions options = {.allocator = {malloc, realloc, free}};
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--collect-always") == 0) {
            options.collect_always = true;
        } else if (!runFile(argv[i], &options)) {
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}
