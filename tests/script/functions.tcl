source tests/script/helpers.tcl

proc returning {library_name function_name value} {
    library $library_name "redis.register_function('$function_name', function() return '$value' end)"
}

proc library_names {} {
    lsort [lmap library [r FUNCTION LIST] {dict get $library library_name}]
}

with_server {} {
    test "a function gets its keys and arguments, and keeps its library's state" {
        r FUNCTION FLUSH
        assert_equal counters [r FUNCTION LOAD [library counters {
            local calls = 0
            redis.register_function('add', function(keys, args)
                calls = calls + 1
                collectgarbage()
                return {redis.call('INCRBY', keys[1], tonumber(args[1])), calls}
            end)
        }]]
        assert_equal {5 1} [r FCALL add 1 total 5]
        assert_equal {7 2} [r FCALL ADD 1 total 2]
        assert_error "ERR Can not execute a script with write flag*" {r FCALL_RO add 1 total 1}
        assert_error "ERR Function not found" {r FCALL subtract 0}
    }

    test "FUNCTION LIST gives descriptions, flags and code" {
        r FUNCTION FLUSH
        set source [library readers {
            redis.register_function{function_name = 'peek', callback = function() return 1 end,
                                    description = 'reads', flags = {'allow-stale', 'no-writes'}}
        }]
        r FUNCTION LOAD $source
        r FUNCTION LOAD [returning other f 1]
        assert_equal [list [list library_name readers engine LUA \
            functions {{name peek description reads flags {no-writes allow-stale}}} library_code $source]] \
            [r FUNCTION LIST LIBRARYNAME read* WITHCODE]
        assert_equal 1 [r FCALL_RO peek 0]
    }

    test "a load that fails changes nothing" {
        r FUNCTION FLUSH
        r FUNCTION LOAD [returning one f old]
        r FUNCTION LOAD [returning two g other]
        assert_error "ERR Library 'one' already exists" {r FUNCTION LOAD [returning one f new]}
        assert_error "ERR Function G already exists" {r FUNCTION LOAD REPLACE [returning one G new]}
        foreach {body error} {
            {(} "*Error compiling function*"
            {} "*No functions registered"
            {redis.call('SET', 'a', 1)} "*nonexistent global variable 'call'"
            {while true do end} "*FUNCTION LOAD timeout"
        } {
            assert_error $error {r FUNCTION LOAD REPLACE [library one $body]}
        }
        assert_equal old [r FCALL f 0]
        r FUNCTION LOAD REPLACE [returning one h new]
        assert_equal new [r FCALL h 0]
        assert_error "ERR Function not found" {r FCALL f 0}
    }

    test "FUNCTION RESTORE follows its policy, wholly or not at all" {
        r FUNCTION FLUSH
        r FUNCTION LOAD [returning one f dumped]
        r FUNCTION LOAD [returning two g dumped]
        set payload [r FUNCTION DUMP]
        r FUNCTION DELETE two
        r FUNCTION LOAD REPLACE [returning one f changed]
        r FUNCTION LOAD [returning three g third]
        assert_error "ERR Library one already exists" {r FUNCTION RESTORE $payload}
        assert_error "ERR Function g already exists" {r FUNCTION RESTORE $payload REPLACE}
        assert_equal {{one three} changed} [list [library_names] [r FCALL f 0]]
        r FUNCTION LOAD REPLACE [returning three h third]
        r FUNCTION RESTORE $payload REPLACE
        assert_equal {{one three two} dumped} [list [library_names] [r FCALL f 0]]
        r FUNCTION RESTORE $payload FLUSH
        assert_equal {one two} [library_names]
    }

    test "libraries survive a snapshot" {
        r FUNCTION FLUSH
        r FUNCTION LOAD [returning saved f kept]
        r SAVE
        [server] restart
        r FCALL f 0
    } kept
}

with_server {appendonly yes} {
    source tests/aof/helpers.tcl

    foreach preamble {yes no} {
        test "libraries survive replay and a rewrite, with aof-use-rdb-preamble $preamble" {
            r CONFIG SET aof-use-rdb-preamble $preamble
            r FUNCTION LOAD REPLACE [returning flushed e 1]
            r FUNCTION FLUSH
            r FUNCTION LOAD [returning kept f $preamble]
            r FUNCTION LOAD [returning deleted g 1]
            r FUNCTION DELETE deleted
            crash_and_start
            assert_equal kept [library_names]
            r CONFIG SET aof-use-rdb-preamble $preamble
            rewrite
            crash_and_start
            assert_equal [list kept $preamble] [list [library_names] [r FCALL f 0]]
        }
    }
}
