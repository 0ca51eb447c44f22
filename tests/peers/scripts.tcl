# Scripts and functions beside Redis: the same requests must get the same bytes. Left out are the cases where
# 7.0 and 7.2 differ, the order of a table's keys, and error({}), which ends Redis.

set redis [start_redis]
set ours [start_server]
set pairs [lmap protocol {2 3} {list [connect -server $redis -resp $protocol] [connect -server $ours -resp $protocol]}]

proc compare {args} {
    foreach pair $::pairs {
        assert_equal [list $args [[lindex $pair 0] raw {*}$args]] [list $args [[lindex $pair 1] raw {*}$args]]
    }
}

# One script to a line.
proc compare_scripts {lines} {
    foreach line [split [string trim $lines] \n] {
        compare EVAL [string trim $line] 0
    }
}

test "results" {
    compare_scripts {
        return
        return {1, -1.9, 2^53, 'a\0b', true, false, {}, {{1}, 2}, nil, 3}
        return {type, coroutine.create(function() end), cjson.null, n = 1}
        redis.setresp(3) return {true, false}
        return {{ok = 'a\r\nb'}, {ok = 1}, {ok = 'a\0b'}, {err = 'a'}, {err = ''}, {err = '-x'}, {err = 'X y', ok = 'z'}}
        return {{double = 1.5}, {double = 1/0}, {double = '1'}, {big_number = '1\n2'}, {map = {a = {1}}}, {set = {a = 1}}, {map = 1}}
        return {{verbatim_string = {format = 'txt', string = 'x'}}, {verbatim_string = {format = 'md', string = ''}}}
        return {{verbatim_string = {format = 'long', string = 'x'}}, {verbatim_string = {string = 'x'}}}
        return setmetatable({}, {__index = function() return 1 end})
        return {redis.error_reply('a'), redis.error_reply('-A b'), redis.error_reply('a b\r\n'), redis.error_reply(1)}
        return {redis.status_reply('a'), redis.status_reply(), redis.sha1hex(''), redis.sha1hex(12), redis.replicate_commands()}
        return {redis.LOG_DEBUG, redis.LOG_VERBOSE, redis.LOG_NOTICE, redis.LOG_WARNING}
        return {redis.REPL_NONE, redis.REPL_AOF, redis.REPL_SLAVE, redis.REPL_REPLICA, redis.REPL_ALL, redis.acl_check_cmd('get', 'a')}
        math.randomseed(5) return {tostring(math.random()), math.random(100), math.random(-5, 10)}
    }
}

test "replies as values" {
    foreach server [list $redis $ours] {
        $server HSET hash field value
        $server SADD set member
        $server ZADD zset 1.5 member
        $server XADD stream 1-1 field value
    }
    foreach protocol {2 3} {
        foreach command {
            {GET none} {SET a 1} {GET a} {STRLEN a} {MGET a none} {HGETALL hash} {SMEMBERS set} {ZSCORE zset member}
            {ZRANGE zset 0 -1 WITHSCORES} {XRANGE stream - +} {LPOP none 1} {INCR hash} {PING} {SMISMEMBER set member x}
        } {
            set call "redis.setresp($protocol) local value = redis.pcall(unpack(ARGV))"
            compare EVAL "$call return value" 0 {*}$command
            compare EVAL "$call return type(value) == 'table' and value.err or cjson.encode(value)" 0 {*}$command
        }
    }
}

test "errors" {
    compare_scripts {
        error('boom')
        error()
        error(5)
        error(true)
        error({err = 'X y'})
        return (
        x = 1
        return x
        rawset(_G, 'a', 1)
        setmetatable(_G, {})
        table.insert(string, 1)
        getmetatable('').__index = 1
        local t = {} return t.a.b
        return coroutine.yield()
        return {pcall(error, {err = 'X y'})}
        return {pcall(redis.call, 'nope')}
        return {xpcall(function() redis.call('nope') end, type)}
        return redis.call()
        return redis.pcall('nope')
        return redis.call('get')
        return redis.call('get', {})
        return redis.call('multi')
        return redis.call('config', 'nope')
        return redis.call('incrby', 'a', 'b')
        return redis.sha1hex()
        return redis.log(1)
        return redis.log('a', 'b')
        return redis.log(9, 'b')
        return redis.setresp(4)
        return redis.setresp()
        return redis.set_repl(9)
        return redis.acl_check_cmd('nope')
        return redis.acl_check_cmd()
        return math.random(0)
    }
    # Redis 7.2 sends the line break as it is, which breaks the protocol.
    if {[is_redis_7_0]} {
        compare EVAL {error('a\nb', 0)} 0
    }
    foreach first_line {{#!lua flags=x} {#!lua x} {#!py} {#!lua "a} {#!lua flags=} {#!lua flags=no-writes,allow-oom} {#!} {#!lua}} {
        compare EVAL "$first_line\nreturn redis.call('set', 'a', 1)" 0
        compare EVAL_RO "$first_line\nreturn redis.call('set', 'a', 1)" 0
    }
    foreach request {
        {EVAL #!lua 0} {EVAL 1 x} {EVAL 1 -1} {EVAL 1 2 a} {EVALSHA a x} {SCRIPT FLUSH x} {SCRIPT KILL} {SCRIPT DEBUG x}
        {SCRIPT LOAD (} {SCRIPT LOAD {return 1}} {SCRIPT EXISTS a E0E1F9FABFC9D4800C877A703B823AC0578FF8DB}
    } {
        compare {*}$request
    }
}

test "functions" {
    foreach source {
        {return 1} {#!lua} "#!lua\n" "#!x name=a\n" "#!lua name=a name=b\n" "#!lua a=b\n" "#!lua name=a-b\n" "#!lua name=\"a\n"
    } {
        compare FUNCTION LOAD $source
    }
    foreach body {
        {} {(} {error('x')} {redis.call('ping')} {x = 1} {register()} {register(1)} {register({}, 1)} {register('a', 1)}
        {register('a-', f)} {register('a', f) register('a', f)} {register{1}} {register{[true] = 1}} {register{}}
        {register{function_name = {}}} {register{description = {}}} {register{callback = 1}} {register{flags = 1}}
        {register{flags = {'x'}}} {register{function_name = 'a'}} {register('a', function() register('b', f) end)}
        {register('a', function() return KEYS end)} {register('a', function(keys, args) return {keys, args} end)}
        {register{function_name = 'a', callback = f, description = 'd', flags = {'no-cluster', 'allow-oom', 'no-writes'}}}
    } {
        compare FUNCTION LOAD REPLACE "#!lua name=l\nlocal register, f = redis.register_function, function() end $body"
        compare FCALL A 1 key argument
        compare FCALL_RO a 0
        compare FUNCTION LIST WITHCODE
    }
    foreach request {
        {FCALL a x} {FCALL a -1} {FCALL a 1} {FUNCTION LOAD x y} {FUNCTION LIST x} {FUNCTION LIST LIBRARYNAME}
        {FUNCTION LIST LIBRARYNAME L*} {FUNCTION STATS} {FUNCTION DELETE x} {FUNCTION FLUSH x} {FUNCTION FLUSH a b}
        {FUNCTION RESTORE x} {FUNCTION RESTORE x y} {FUNCTION RESTORE x y z} {FUNCTION KILL}
    } {
        compare {*}$request
    }
}

test "each server restores the other's libraries" {
    foreach {from to} [list $redis $ours $ours $redis] {
        $from FUNCTION LOAD REPLACE "#!lua name=moved\nredis.register_function('origin', function() return '$from' end)"
        $to FUNCTION RESTORE [$from FUNCTION DUMP] FLUSH
        assert_equal $from [$to FCALL origin 0]
    }
}

test "cjson" {
    compare_scripts {
        return cjson.encode({1, {a = 1}, {}, 'a/b\0\127\200"\\\t', 1e15, 0.1, -0.5, 1/3, cjson.null, true, false})
        return {cjson.encode({[1] = 1, [5] = 2}), cjson.encode({[1.5] = 1}), cjson.encode({[0] = 1}), tostring(cjson.null), cjson.encode(nil)}
        return cjson.encode({[1] = 1, [50] = 2})
        return cjson.encode({[true] = 1})
        return cjson.encode(0/0)
        return cjson.encode(type)
        return cjson.encode()
        return cjson.decode({})
        local t = {} t[1] = t return cjson.encode(t)
        return cjson.decode(('['):rep(1001))
        local c = cjson.new() return {c.encode_keep_buffer(), c.encode_max_depth(), c.decode_max_depth(), c.encode_sparse_array()}
        local c = cjson.new() c.encode_number_precision(3) return {c.encode(math.pi), pcall(c.encode_number_precision, 15)}
        local c = cjson.new() c.encode_sparse_array(true) return c.encode({[50] = 2})
        local c = cjson.new() c.encode_invalid_numbers('on') return {c.encode({0/0, -1/0}), c.encode_invalid_numbers('null'), c.encode(1/0)}
        local c = cjson.new() c.decode_invalid_numbers(false) local r = {} for i, s in ipairs{'01', '+1', 'nan', '-inf', '0x1'} do r[i] = {pcall(c.decode, s)} end return r
        return cjson.encode_max_depth(1, 2)
        return cjson.encode_invalid_numbers('x')
    }
    set pieces {[ ] \{ \} : , , { } {"a"} {"a":} {"\n"} {"\u00e9"} {"\ud83d\ude00"} {"\ud83d"} {"\x"} \" 1 -2.5e3 0x1f + - . e
        true false null nul nan inf \0}
    for {set round 0} {$round < 2000} {incr round} {
        set text [join [lmap _ [lrepeat [expr {1 + [random_int 6]}] {}] {random_choice $pieces}] ""]
        compare EVAL {return cjson.encode(cjson.decode(ARGV[1]))} 0 [format [random_choice {%s {[%s]} {{"a":%s}}}] $text]
    }
}

test "cmsgpack" {
    compare_scripts {
        local r = {} for e = 0, 64 do for d = -1, 1 do r[#r + 1] = cmsgpack.pack(2^e + d, -2^e + d) end end return r
        local r = {} for i, n in ipairs{0, 31, 32, 255, 256, 65535, 65536} do r[i] = cmsgpack.pack(('x'):rep(n)):sub(1, 6) end return r
        local r, t = {}, {} for i = 1, 65536 do t[i] = 1 if i == 15 or i == 16 or i >= 65535 then r[#r + 1] = cmsgpack.pack(t):sub(1, 6) end end return r
        return cmsgpack.pack(0.5, 0.1, 1/0, 1e300, {}, {1, {2}}, {a = 1}, {[2] = 1}, {[0] = 1}, type, nil, true, false, cjson.null)
        local t = {} t[1] = t return cmsgpack.pack(t)
        return cmsgpack.pack()
        return {cmsgpack.unpack('')}
        return {{cmsgpack.unpack_one('\1\2\3')}, {cmsgpack.unpack_one('\1\2\3', 2)}, {cmsgpack.unpack_one('\1\2\3', 3)}}
        return {{cmsgpack.unpack_limit('\1\2\3', 2)}, {cmsgpack.unpack_limit('\1\2\3', 0, 1)}, {cmsgpack.unpack_limit('\1\2\3', 0, 0)}}
        return cmsgpack.unpack_one('\1\2\3', 4)
        return cmsgpack.unpack_one('\1\2\3', -1)
        return cmsgpack.unpack('\129\192\1')
    }
    set describe {
        local function describe(value)
            if type(value) ~= 'table' then return type(value) .. (value ~= value and 'nan' or tostring(value)) end
            local entries = {}
            for key, item in pairs(value) do entries[#entries + 1] = describe(key) .. '=' .. describe(item) end
            table.sort(entries)
            return '{' .. table.concat(entries, ',') .. '}'
        end
        return describe({cmsgpack.unpack_one(ARGV[1])})
    }
    for {set round 0} {$round < 2000} {incr round} {
        compare EVAL $describe 0 [binary format c [expr {128 + [random_int 96]}]][random_choice {{} \0 \0\1 \0\0\0\2}][random_bytes 12]
    }
}

test "struct" {
    compare_scripts {
        return struct.pack('>bBhHlLTi3I x c2 c0 s f d', -1, 2, 3, 4, 5, 6, 7, -8, 9, 'abc', 'de', 'fg', 1.5, 2.5)
        return {struct.pack('!b i b d !2 b i', 1, 2, 3, 4, 5, 6), struct.size('!bd'), struct.pack('i16I8', -2, 2^63)}
        return {struct.unpack('bc0b', '\2abc')}
        return {struct.unpack('s>h', 'xa\0\1\2', 2)}
        return struct.pack('z')
        return struct.pack('i')
        return struct.pack('i33', 1)
        return struct.pack('!3')
        return struct.pack('c3', 'a')
        return struct.pack('i99999999999', 1)
        return struct.size('s')
        return struct.size('c0')
        return struct.unpack('i', 'a')
        return struct.unpack('s', 'a')
        return struct.unpack('c0', 'a')
        return struct.unpack('b', 'a', 0)
        return struct.unpack('b', 'a', -1)
        return struct.unpack('bc0', '\5a')
    }
    set round_trip {
        local values = {struct.unpack(ARGV[1], ARGV[2])}
        for i, value in ipairs(values) do values[i] = value ~= value and 0 or value end
        return {table.concat(values, ' '), struct.pack(ARGV[1], unpack(values)), struct.size(ARGV[1])}
    }
    for {set round 0} {$round < 500} {incr round} {
        set format [join [lmap _ {1 2 3 4 5} {random_choice {< > ! !2 b B h H i I l L i3 I5 f d x c c3}}] ""]
        compare EVAL $round_trip 0 $format [random_bytes 48]
    }
}

test "bit" {
    compare_scripts {
        return {bit.tohex(255, -4), bit.tohex(1, 20), bit.tohex(1, 0), bit.tobit(2^32 + 1.5), bit.tobit(2.5), bit.band('3', 1, 7)}
        return bit.band()
        return bit.lshift(1)
        return bit.bor(1, {})
    }
    foreach name {tobit tohex bnot band bor bxor lshift rshift arshift rol ror bswap} {
        for {set round 0} {$round < 40} {incr round} {
            set value [expr {([random_int 2000000000] - 1000000000) * [random_choice {1 7 4099}]}]
            compare EVAL {return bit[ARGV[1]](ARGV[2], ARGV[3])} 0 $name $value [expr {[random_int 80] - 40}]
        }
    }
}
