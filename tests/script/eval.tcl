source tests/script/helpers.tcl

with_server {} {
    test "a script gets its keys and arguments, and may use other keys" {
        assert_equal {k1 k2 a1} [r EVAL {return {KEYS[1], KEYS[2], ARGV[1]}} 2 k1 k2 a1]
        assert_equal "a\0b" [lua {redis.call('SET', 'undeclared', ARGV[1]) return redis.call('get', 'undeclared')} "a\0b"]
        assert_error "ERR Number of keys can't be greater*" {r EVAL {return 1} 1}
        assert_error "ERR Number of keys can't be negative" {r EVAL {return 1} -1}
    }

    test "results become replies" {
        assert_equal "*6\r\n:-1\r\n\$1\r\na\r\n:1\r\n\$-1\r\n+FINE\r\n-BAD thing\r\n" \
            [r raw EVAL {return {-1.9, 'a', true, false, {ok = 'FINE'}, {err = 'BAD thing'}, nil, 1}} 0]
        set source {return {{double = 0.5}, {map = {a = 1}}, {set = {b = 1}}, {big_number = '12'}}}
        assert_equal "*4\r\n,0.5\r\n%1\r\n\$1\r\na\r\n:1\r\n~1\r\n\$1\r\nb\r\n(12\r\n" [[connect -resp 3] raw EVAL $source 0]
    }

    test "replies become values, in the protocol that the script chose" {
        r DEL hash
        r HSET hash field value
        assert_equal {false field} [lua {return {tostring(redis.call('GET', 'none')), redis.call('HGETALL', 'hash')[1]}}]
        assert_equal {nil value} [lua {
            redis.setresp(3)
            return {tostring(redis.call('GET', 'none')), redis.call('HGETALL', 'hash').map.field}
        }]
    }

    test "numbers are passed in their shortest exact form" {
        lua {local r = {} for i, n in ipairs{3, 0.1, 1e15, 2^53, -1/0} do r[i] = redis.call('ECHO', n) end return r}
    } {3 0.1 1000000000000000 9007199254740992 -inf}

    test "an error names its script and line" {
        set source "local n = 1\nreturn redis.call('INCRBY', 'n', 'x')"
        assert_error "ERR value is not an integer or out of range script: [r SCRIPT LOAD $source], on @user_script:2." {lua $source}
        assert_error "ERR Error compiling script (new function): user_script:1: unexpected symbol*" {lua "return +"}
        assert_error "ERR unknown error script: *" {lua {error({})}}
        assert_equal {table string} [lua {return {type(redis.pcall('nope')), type(select(2, pcall(redis.call, 'nope')))}}]
    }

    test "scripts are kept by SHA-1 until a flush" {
        set sha [r SCRIPT LOAD {return 1}]
        assert_equal e0e1f9fabfc9d4800c877a703b823ac0578ff8db $sha
        assert_equal 1 [r EVALSHA [string toupper $sha] 0]
        assert_equal {1 0} [r SCRIPT EXISTS $sha other]
        r SCRIPT FLUSH
        assert_equal 0 [info_field number_of_cached_scripts]
        assert_error NOSCRIPT* {r EVALSHA $sha 0}
        assert_error "*no script debugger*" {r SCRIPT DEBUG YES}
    }

    test "SELECT in a script does not move its caller" {
        r SET where 0
        lua {redis.call('SELECT', 3) redis.call('SET', 'where', 3)}
        assert_equal {0 0} [list [r GET where] [lua {return redis.call('GET', 'where')}]]
    }

    test "a blocking command does not block, and a push wakes others after the script" {
        set waiter [connect -deferred 1]
        $waiter BLPOP jobs 0
        wait_for_blocked 1
        assert_equal {false 1} [lua {
            local popped = redis.call('BLPOP', 'empty', 0)
            redis.call('RPUSH', 'jobs', 'a')
            return {tostring(popped), redis.call('LLEN', 'jobs')}
        }]
        assert_equal {jobs a} [$waiter read]
    }

    test "the clock stands still during a script" {
        lua {
            redis.call('SET', 'brief', 'here', 'PX', 1)
            for _ = 1, 500000 do end
            return redis.call('GET', 'brief')
        }
    } here

    test "read-only scripts cannot write" {
        assert_error "ERR Write commands are not allowed*" {r EVAL_RO {redis.call('SET', 'a', 1)} 0}
        assert_error "ERR Write commands are not allowed*" {lua "#!lua flags=no-writes\nredis.call('PUBLISH', 'a', 1)"}
        assert_error "ERR Can not execute a script with write flag*" {r EVAL_RO "#!lua\nreturn 1" 0}
        assert_error "ERR This Redis command is not allowed*" {lua {redis.call('EVAL', 'return 1', 0)}}
    }

    test "the caller's ACL applies inside" {
        r ACL SETUSER limited on nopass ~mine:* +eval +get
        set limited [connect]
        $limited AUTH limited any
        assert_equal "" [$limited EVAL {return redis.call('GET', 'mine:1')} 0]
        assert_error "ERR ACL failure in script*" {$limited EVAL {return redis.call('GET', 'theirs')} 0}
        assert_error "ERR ACL failure in script*" {$limited EVAL {return redis.call('DEL', 'mine:1')} 0}
        assert_equal {1 {}} [$limited EVAL {return {redis.acl_check_cmd('GET', 'mine:1'), redis.acl_check_cmd('GET', 'x')}} 0]
    }

    test "maxmemory stops a script at its first write, or before it starts if it has flags" {
        r SET spare 1
        r CONFIG SET maxmemory 1
        defer r CONFIG SET maxmemory 0
        assert_equal 1 [lua {return redis.call('GET', 'spare')}]
        assert_error OOM* {lua {redis.call('SET', 'a', 1)}}
        assert_equal OK [lua {redis.call('DEL', 'spare') return redis.call('SET', 'a', 1)}]
        assert_error OOM* {lua "#!lua\nreturn 1"}
        assert_equal OK [lua "#!lua flags=allow-oom\nreturn redis.call('SET', 'a', 1)"]
        assert_equal 1 [lua "#!lua flags=no-writes\nreturn 1"]
    }

    test "the extra libraries" {
        assert_equal {{"b":[1,null,"\/"],"a":{}}} [lua {return cjson.encode(cjson.decode(ARGV[1]))} {{"b": [1, null, "/"], "a": {}}}]
        assert_equal "\x92\xcc\xc8\x81\xa1k\xc3" [lua {return cmsgpack.pack(cmsgpack.unpack(ARGV[1]))} "\x92\xcd\x00\xc8\x81\xa1k\xc3"]
        assert_equal {-2 ab 6} [lua {return {struct.unpack('>hs', struct.pack('>hs', -2, 'ab'))}}]
        assert_equal 000000f1 [lua {return bit.tohex(bit.bxor(bit.lshift(15, 4), 1))}]
    }
}
