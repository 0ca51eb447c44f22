# Whatever a script does, it ends in an error and the server goes on.
source tests/script/helpers.tcl

with_server {script-max-memory 8mb busy-reply-threshold 0} {
    test "globals and libraries are read-only" {
        foreach source {
            {x = 1} {redis = nil} {string.rep = nil} {rawset(_G, 'x', 1)} {setmetatable(_G, nil)} {table.insert(math, 1)}
            {getmetatable('').__index = {}} {getmetatable(_G).__index = nil} {cjson.null = 1} {loadstring('x = 1')()}
        } {
            assert_error "*Attempt to modify a readonly table*" {lua $source}
        }
        lua {setfenv(0, {type = 1})}
        assert_equal function [lua {return type(type) .. ''}]
    }

    test "there are no files, processes or bytecode" {
        foreach name {io require dofile loadfile debug package print} {
            assert_error "*nonexistent global variable '$name'*" {lua "return $name"}
        }
        assert_error "*unable to dump*" {lua {return string.dump(function() end)}}
        assert_match "*unexpected symbol*" [lua {return select(2, loadstring('\27LuaQ'))}]
    }

    test "a NaN from outside stays a number" {
        set bits "\xff\xfb\x00\x00\x00\x00\x10\x00"
        lua {return {type((struct.unpack('>d', ARGV[1]))), type(cmsgpack.unpack('\203' .. ARGV[1])),
                     type(tonumber('-nan(0x3000000001000)')), type(cjson.decode('-nan(0x3000000001000)'))}} $bits
    } {number number number number}

    foreach {name source error} {
        "recursion" {local function f() return 1 + f() end f()} "*stack overflow*"
        "recursion through C" {local function f() return ('x'):gsub('.', f) end f()} "*C stack overflow*"
        "recursion through coroutines" {local function f() coroutine.wrap(f)() end f()} "*C stack overflow*"
        "nested source" {assert(loadstring(('('):rep(1e5)))} "*too many syntax levels*"
        "a long chain in source" {assert(loadstring('return a' .. ('.a'):rep(1e5)))} "*too many syntax levels*"
        "nested JSON" {local c = cjson.new() c.decode_max_depth(1e9) c.decode(('['):rep(1e6))} "*too many nested*"
        "cyclic JSON" {local t = {} t[1] = t cjson.encode(t)} "*excessive nesting*"
        "nested MessagePack" {cmsgpack.unpack(('\145'):rep(1e6))} "*nested too deeply*"
        "a false MessagePack count" {cmsgpack.unpack('\221\255\255\255\255')} "*Missing bytes*"
        "a nested pattern" {('a'):rep(1e5):match(('a?'):rep(1e5))} "*pattern too complex*"
        "a cyclic reply" {local t = {} t[1], t[2] = t, t return t} "*reached lua stack limit*"
        "an exponential reply" {local t = {('x'):rep(999)} for _ = 1, 99 do t = {t, t} end return t} "*reply is larger*"
        "a growing table" {local t = {} for i = 1, 1e12 do t[i] = {} end} "*not enough memory*script-max-memory*"
        "a growing string" {local s = 'x' while true do s = s .. s end} "*not enough memory*"
        "one huge string" {return ('x'):rep(2^40)} "*not enough memory*"
        "huge JSON" {local t = {('x'):rep(999)} for _ = 1, 99 do t = {t, t} end cjson.encode(t)} "*not enough memory*"
    } {
        test "$name gives an error" {
            assert_error $error {lua $source}
            assert_equal 2 [lua {return 1 + 1}]
            assert {[info_field used_memory_lua] < 5000000}
        }
    }

    test "what a script's commands store and log counts against the limit, also inside pcall" {
        r CONFIG SET appendonly yes
        defer r CONFIG SET appendonly no
        foreach source {
            {local s = ('x'):rep(1e4) while true do pcall(redis.call, 'RPUSH', 'list', s) end}
            {local s = ('x'):rep(1e4) while true do redis.call('SET', 'same', s) end}
            {local t = {} for i = 1, 100 do t[i] = ('x'):rep(1e6) end redis.call('RPUSH', 'list', unpack(t))}
        } {
            assert_error "ERR not enough memory*script-max-memory*" {lua $source}
        }
        r DEL list same
    } 2

    test "a script's garbage does not count against maxmemory" {
        r CONFIG SET maxmemory [expr {[info_field used_memory] + 1000000}]
        defer r CONFIG SET maxmemory 0
        lua {local kept = ('k'):rep(4e6) return redis.call('SET', 'length', #kept)}
    } OK

    test "garbage does not count against the limit" {
        lua {local kept = ('k'):rep(4e6) for i = 1, 400 do local _ = ('x'):rep(1e5) .. i end return #kept}
    } 4000000
}

with_server {script-max-memory 256kb} {
    test "a small script is not cut short when the table of keys doubles under it" {
        for {set round 0} {$round < 80} {incr round} {
            lua {for i = 1, 500 do redis.call('SET', ARGV[1] .. ':' .. i, 1) end} $round
        }
        r DBSIZE
    } 40000
}

with_server {busy-reply-threshold 5} {
    foreach {name source} {
        "a loop" {while true do end}
        "a loop in pcall" {while true do pcall(function() while true do end end) end}
        "a loop in xpcall's handler" {local function f() while true do end end while true do xpcall(error, f) end}
        "a loop in a coroutine" {while true do coroutine.resume(coroutine.create(function() repeat until false end)) end}
        "tail calls" {local function f() return f() end f()}
        "a pattern match" {pcall(string.find, ('a'):rep(100), ('a*'):rep(30) .. 'b')}
        "matching a huge set" {local set = '[' .. ('a'):rep(2e7) .. ']' while true do string.match('', set) end}
        "a reader" {load(function() collectgarbage() return ' ' end)}
        "reading commands" {while true do redis.pcall('GET', 'a') end}
    } {
        test "SCRIPT KILL ends $name" {
            set runner [start_busy EVAL $source 0]
            assert_equal OK [r SCRIPT KILL]
            assert_error "ERR Script killed by user with SCRIPT KILL*" {$runner read}
            assert_equal PONG [r PING]
        }
    }

    test "a huge __mode that many tables share does not stall the collector" {
        lua {local shared, tables = {__mode = ('x'):rep(2e7)}, {}
            for i = 1, 2e5 do tables[i] = setmetatable({}, shared) end
            collectgarbage()
            return #tables}
    } 200000

    test "a request that arrived together with a busy script is answered" {
        set clients [list [connect -deferred 1] [connect -deferred 1] [connect -deferred 1]]
        foreach client $clients {
            $client PING
            $client read
            $client timeout 5
        }
        lassign $clients runner other killer
        [server] signal STOP
        $runner EVAL {while true do end} 0
        $other PING
        [server] signal CONT
        defer catch {r SCRIPT KILL}
        assert_error BUSY* {$other read}
        $killer SCRIPT KILL
        assert_error "ERR Script killed*" {$runner read}
    }

    test "a busy script outlives its caller" {
        [start_busy EVAL {while true do redis.call('PING') end} 0] close
        assert_error BUSY* {r GET a}
        assert_error "BUSY*SCRIPT KILL*" {r FUNCTION KILL}
        r SCRIPT KILL
        wait_for {![catch {r PING}]}
    }

    test "FUNCTION STATS shows a busy function, and FUNCTION KILL ends it" {
        r FUNCTION LOAD [library spin {redis.register_function('spin', function() while true do end end)}]
        set runner [start_busy FCALL spin 0 argument]
        assert_equal {FCALL spin 0 argument} [dict get [r FUNCTION STATS] running_script command]
        assert_error "BUSY*FUNCTION KILL*" {r SCRIPT KILL}
        r FUNCTION KILL
        assert_error "ERR Script killed*" {$runner read}
        assert_error NOTBUSY* {r FUNCTION KILL}
    }
}

with_server {busy-reply-threshold 5 appendonly yes} {
    test "a script that has written cannot be killed, and SHUTDOWN NOSAVE keeps none of it" {
        r SET before 1
        start_busy EVAL {redis.call('SET', 'half', 1) while true do end} 0
        assert_error UNKILLABLE* {r SCRIPT KILL}
        assert_error BUSY* {r SHUTDOWN}
        catch {r SHUTDOWN NOSAVE}
        [server] wait_exit
        [server] start
        r KEYS *
    } before
}
